#include "daemon/store/etcd/etcd.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/store/etcd/json.h"
#include "protocol/base/alloc.h"

/* A piece's key is the prefix, then TERM.ENTRY.PIECES.PIECE in fixed widths, so that keys sort in
 * the order of writing. */
#define JOURNAL_PREFIX "/camrig/journal/"
#define JOURNAL_END "/camrig/journal0"

enum {
    KEY_SIZE = 80,
    NUMBER_DIGITS = 6, /* of PIECES and PIECE */
    PIECE_BYTES = 512 << 10,
    KEYS_A_PAGE = 128,
    /* A new leader reads every entry since the last whole one, so these bound a failover. */
    MOST_ENTRIES = 1000,
    LEAST_BYTES_BETWEEN_WHOLES = 256 << 10,
};

static const double call_timeout = 1.5;
static const double page_timeout = 10;
static const double retry_pause = 0.05;

struct etcd_store {
    struct store store;
    struct etcd *etcd;
    const struct world *world;
    const struct clock *clock;
    int64_t term;
    struct etcd_call call;
    struct timer *retry;

    /* The entry that is being read or written. */
    struct buffer entry;
    char key[KEY_SIZE]; /* of the last piece that was read */
    size_t piece;
    bool is_whole;

    struct journal_state state;
    etcd_loaded_callback *loaded; /* NULL once that has happened */
    store_callback *saved;
    void *context;

    uint64_t sequence;
    size_t whole_bytes; /* 0 until the journal has a whole entry */
    size_t entries_since_whole;
    size_t bytes_since_whole;
    struct etcd_call compaction;
};

static void count_entry(struct etcd_store *etcd, bool is_whole) {
    etcd->whole_bytes = is_whole ? etcd->entry.length : etcd->whole_bytes;
    etcd->entries_since_whole = is_whole ? 0 : etcd->entries_since_whole + 1;
    etcd->bytes_since_whole = is_whole ? 0 : etcd->bytes_since_whole + etcd->entry.length;
}

static size_t piece_count(const struct etcd_store *etcd) {
    return (etcd->entry.length + PIECE_BYTES - 1) / PIECE_BYTES;
}

static void format_key(const struct etcd_store *etcd, size_t piece, char key[KEY_SIZE]) {
    snprintf(key, KEY_SIZE, JOURNAL_PREFIX "%016" PRIx64 ".%012" PRIx64 ".%06x.%06x",
             (uint64_t)etcd->term, etcd->sequence, (unsigned)piece_count(etcd), (unsigned)piece);
}

static void ignore_reply(void *context, const json_t *reply, const struct problem *failure) {
    (void)context;
    (void)reply;
    (void)failure;
}

/* etcd keeps every version until it is told otherwise. If this fails, the next one covers it. */
static void compact(struct etcd_store *etcd, int64_t revision) {
    struct buffer body = {0};
    etcd_emit_single(&body, "revision", revision);
    etcd_post(etcd->etcd, &etcd->compaction, "kv/compaction", &body, page_timeout, ignore_reply,
              NULL);
}

static void write_piece(struct etcd_store *etcd);

static void on_piece_written(void *context, const json_t *reply, const struct problem *failure) {
    struct etcd_store *etcd = context;
    if (failure && failure->kind == PROBLEM_STORAGE) {
        buffer_finish(&etcd->entry);
        etcd->saved(etcd->context, failure);
    } else if (failure) {
        /* It may have arrived, but the same piece under the same key does no harm. */
        timer_once(etcd->retry, retry_pause);
    } else if (!etcd_txn_succeeded(reply)) {
        /* The term is over. The election sees that too, and closes this store. */
        return;
    } else if (++etcd->piece < piece_count(etcd)) {
        write_piece(etcd);
    } else {
        if (etcd->is_whole) {
            compact(etcd, etcd_revision(reply));
        }
        count_entry(etcd, etcd->is_whole);
        buffer_finish(&etcd->entry);
        etcd->saved(etcd->context, NULL);
    }
}

static void write_piece(struct etcd_store *etcd) {
    size_t start = etcd->piece * PIECE_BYTES;
    bool is_last = etcd->piece + 1 == piece_count(etcd);
    char key[KEY_SIZE];
    format_key(etcd, etcd->piece, key);
    struct buffer body = {0};
    etcd_txn_begin(&body, ETCD_LEADER_KEY, etcd->term);
    etcd_txn_put(&body, key, etcd->entry.data + start,
                 is_last ? etcd->entry.length - start : PIECE_BYTES, 0);
    if (is_last && etcd->is_whole) {
        format_key(etcd, 0, key);
        etcd_txn_delete(&body, JOURNAL_PREFIX, key);
    }
    etcd_txn_end(&body);
    etcd_post(etcd->etcd, &etcd->call, "kv/txn", &body, call_timeout, on_piece_written, etcd);
}

static bool is_whole_due(const struct etcd_store *etcd) {
    return etcd->whole_bytes == 0 || etcd->entries_since_whole >= MOST_ENTRIES ||
           etcd->bytes_since_whole > etcd->whole_bytes + LEAST_BYTES_BETWEEN_WHOLES;
}

static void save(struct store *store, const struct store_batch *batch, store_callback *saved,
                 void *context) {
    struct etcd_store *etcd = CONTAINER_OF(store, struct etcd_store, store);
    etcd->saved = saved;
    etcd->context = context;
    etcd->sequence++;
    etcd->piece = 0;
    /* Only a batch that the world has caught up with can be replaced by the world. */
    etcd->is_whole = is_whole_due(etcd) && batch->rev == world_rev(etcd->world) && !batch->is_last;
    struct journal_writer writer = {.form = RECORD_STORED};
    if (etcd->is_whole) {
        journal_add_world(&writer, etcd->world);
    }
    for (size_t i = 0; !etcd->is_whole && i < batch->count; i++) {
        const struct store_entry *change = &batch->entries[i];
        journal_add(&writer, change->kind, change->name, change->document);
    }
    journal_end(&writer,
                &(struct journal_header){batch->rev, clock_now(etcd->clock), etcd->is_whole},
                &etcd->entry);
    write_piece(etcd);
}

static void abandon(struct store *store) {
    struct etcd_store *etcd = CONTAINER_OF(store, struct etcd_store, store);
    etcd_cancel(&etcd->call);
    timer_stop(etcd->retry);
}

/* An entry that lacks its last piece was never answered for, and is passed over. */
static bool read_piece(struct etcd_store *etcd, const json_t *pair, struct problem *problem) {
    char *key = etcd_text(pair, "key");
    size_t length = strlen(key);
    size_t entry_length = length - NUMBER_DIGITS;
    bool is_same_entry = strncmp(key, etcd->key, entry_length) == 0;
    snprintf(etcd->key, sizeof etcd->key, "%s", key);
    size_t pieces = strtoul(key + entry_length - NUMBER_DIGITS - 1, NULL, 16);
    size_t piece = strtoul(key + entry_length, NULL, 16);
    free(key);
    if (length >= KEY_SIZE || piece >= pieces || piece != (is_same_entry ? etcd->piece + 1 : 0)) {
        /* A repeated write can arrive after the whole entry that deleted its neighbours. */
        etcd->piece = SIZE_MAX - 1;
        return (length < KEY_SIZE && !etcd->state.header.is_whole) ||
               problem_set(problem, PROBLEM_STORAGE, NULL, "%s is out of place", etcd->key);
    }
    etcd->piece = piece;
    etcd->entry.length = piece == 0 ? 0 : etcd->entry.length;
    etcd_append_bytes(&etcd->entry, pair, "value");
    if (piece + 1 < pieces) {
        return true;
    }
    /* A whole entry deletes all before it, so it can only be the first. */
    bool had_whole = etcd->state.header.is_whole;
    bool is_valid =
        journal_state_read(&etcd->state, buffer_text(&etcd->entry), etcd->entry.length, problem);
    count_entry(etcd, !had_whole && etcd->state.header.is_whole);
    return is_valid || problem_within(problem, "%s", etcd->key);
}

static void read_page(struct etcd_store *etcd);

static void on_page(void *context, const json_t *reply, const struct problem *failure) {
    struct etcd_store *etcd = context;
    if (failure) {
        timer_once(etcd->retry, retry_pause);
        return;
    }
    const json_t *pairs = json_object_get(reply, "kvs");
    const json_t *more = json_object_get(reply, "more");
    struct problem damage;
    bool is_valid = true;
    for (size_t i = 0; is_valid && i < json_array_size(pairs); i++) {
        is_valid = read_piece(etcd, json_array_get(pairs, i), &damage);
    }
    if (is_valid && json_is_true(more)) {
        read_page(etcd);
        return;
    }
    etcd_loaded_callback *loaded = etcd->loaded;
    etcd->loaded = NULL;
    buffer_finish(&etcd->entry);
    /* The journal starts from nothing, so it is everything even if it has no whole entry yet. */
    etcd->state.header.is_whole = true;
    loaded(etcd->context, is_valid ? &etcd->state : NULL, is_valid ? NULL : &damage);
    journal_state_finish(&etcd->state);
}

static void read_page(struct etcd_store *etcd) {
    /* A space sorts before anything that a key can go on with. */
    char *after = must_format("%s ", etcd->key);
    struct buffer body = {0};
    etcd_emit_range(&body, after, JOURNAL_END, KEYS_A_PAGE);
    free(after);
    etcd_post(etcd->etcd, &etcd->call, "kv/range", &body, page_timeout, on_page, etcd);
}

static void on_retry(void *context) {
    struct etcd_store *etcd = context;
    if (etcd->loaded) {
        read_page(etcd);
    } else {
        write_piece(etcd);
    }
}

struct store *etcd_store_open(struct etcd *client, uv_loop_t *loop, const struct world *world,
                              const struct clock *clock, int64_t term, etcd_loaded_callback *loaded,
                              void *context) {
    struct etcd_store *etcd = must_alloc(sizeof *etcd);
    *etcd = (struct etcd_store){
        .store = {save, abandon},
        .etcd = client,
        .world = world,
        .clock = clock,
        .term = term,
        .retry = timer_new(loop, on_retry, etcd),
        .key = JOURNAL_PREFIX,
        .loaded = loaded,
        .context = context,
    };
    read_page(etcd);
    return &etcd->store;
}

void etcd_store_close(struct store *store) {
    if (!store) {
        return;
    }
    struct etcd_store *etcd = CONTAINER_OF(store, struct etcd_store, store);
    etcd_cancel(&etcd->call);
    etcd_cancel(&etcd->compaction);
    timer_destroy(etcd->retry);
    journal_state_finish(&etcd->state);
    buffer_finish(&etcd->entry);
    free(etcd);
}

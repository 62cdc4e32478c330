#include "daemon/store/etcd/loader.h"

#include <stdlib.h>
#include <sys/param.h>

#include "daemon/base/timer.h"
#include "daemon/store/etcd/json.h"
#include "protocol/base/alloc.h"

enum {
    /* A piece has up to 512 KiB, and before 3.4.17 etcd's gateway passes on at most 4 MiB. */
    FEW_KEYS = 6,
    MOST_KEYS = 384,
    SMALL_PAGE_BYTES = 512 << 10,
    LARGE_PAGE_BYTES = 2 << 20,
};

static const double page_timeout = 10;
static const double retry_pause = 0.05;

struct entry {
    struct journal_key key; /* of its last piece */
    struct journal_header header;
    struct buffer text;
    size_t index;
};

struct journal_loader {
    struct etcd *etcd;
    int64_t term;
    journal_loaded_callback *loaded;
    void *context;
    struct etcd_call call;
    struct timer *retry;
    int page_keys;
    bool is_failing;
    struct problem failure;

    struct loaded_journal journal;
    bool seeks_known;        /* the tail's first key has yet to come */
    struct journal_key last; /* that was read */
    bool is_last_in_place;
    bool has_whole;
    struct journal_key stray; /* a piece without the one before it */
    struct buffer text;       /* of the entry so far */
    struct buffer entries;
};

static struct entry *entries_of(const struct journal_loader *loader, size_t *count) {
    *count = loader->entries.length / sizeof(struct entry);
    return (struct entry *)loader->entries.data;
}

static void drop_entries(struct journal_loader *loader) {
    size_t count;
    struct entry *entries = entries_of(loader, &count);
    for (size_t i = 0; i < count; i++) {
        buffer_finish(&entries[i].text);
    }
    buffer_finish(&loader->entries);
    buffer_finish(&loader->text);
}

static bool refuse_stray(struct journal_key key, struct problem *problem) {
    return problem_set(problem, PROBLEM_STORAGE, NULL, "%s is out of place",
                       journal_key_format(key).text);
}

static bool add_entry(struct journal_loader *loader, struct problem *problem) {
    struct entry entry = {.key = loader->last, .text = loader->text};
    entries_of(loader, &entry.index);
    loader->text = (struct buffer){0};
    bool is_valid = journal_read_header(buffer_text(&entry.text), &entry.header, problem);
    buffer_append(&loader->entries, &entry, sizeof entry);
    if (entry.header.is_whole) {
        loader->has_whole = true;
        loader->journal.end.whole_bytes = entry.text.length + entry.key.pieces * JOURNAL_KEY_WEIGHT;
    }
    return is_valid || problem_within(problem, "%s", journal_key_format(entry.key).text);
}

/* An entry that lacks its last piece was never answered for, and is passed over. */
static bool read_piece(struct journal_loader *loader, struct journal_key key, const json_t *pair,
                       struct problem *problem) {
    struct journal_key last = loader->last;
    loader->last = key;
    loader->is_last_in_place =
        key.piece == 0 ||
        (loader->is_last_in_place && key.term == last.term && key.sequence == last.sequence &&
         key.pieces == last.pieces && key.piece == last.piece + 1);
    loader->journal.needs_rewrite |= key.term >= loader->term;
    if (key.term == loader->term) {
        loader->journal.sequence = key.sequence;
    }
    if (!loader->is_last_in_place) {
        /* Release 0.1.0 could repeat a write after the whole entry that deleted its neighbours. */
        loader->stray = key;
        return !loader->has_whole || refuse_stray(key, problem);
    }
    if (key.piece == 0) {
        loader->text.length = 0;
    }
    size_t before = loader->text.length;
    etcd_append_bytes(&loader->text, pair, "value");
    loader->journal.end.bytes += loader->text.length - before + JOURNAL_KEY_WEIGHT;
    return key.piece + 1 < key.pieces || add_entry(loader, problem);
}

enum step {
    STEP_ON,
    STEP_DAMAGED,
    STEP_NO_TAIL
};

static enum step read_pair(struct journal_loader *loader, const json_t *pair,
                           struct problem *damage) {
    char *text = etcd_text(pair, "key");
    struct journal_key key;
    bool is_known = strcmp(text, journal_key_format(loader->last).text) == 0;
    bool is_key = journal_key_parse(text, &key) ||
                  problem_set(damage, PROBLEM_STORAGE, NULL, "%.80s is no key of a journal", text);
    free(text);
    if (loader->seeks_known) {
        loader->seeks_known = false;
        return is_known ? STEP_ON : STEP_NO_TAIL;
    }
    if (is_key && loader->journal.is_tail && key.term != loader->last.term) {
        return STEP_NO_TAIL;
    }
    return is_key && read_piece(loader, key, pair, damage) ? STEP_ON : STEP_DAMAGED;
}

static int compare_entries(const void *a, const void *b) {
    const struct entry *first = a;
    const struct entry *second = b;
    if (first->header.rev != second->header.rev) {
        return first->header.rev < second->header.rev ? -1 : 1;
    }
    return first->index < second->index ? -1 : 1;
}

/* By revision, since in a copy from another etcd release 0.1.0 wrote keys that sort too early. */
static bool put_in_order(struct journal_loader *loader, struct problem *damage) {
    struct loaded_journal *journal = &loader->journal;
    size_t count;
    struct entry *entries = entries_of(loader, &count);
    if (count > 0) {
        qsort(entries, count, sizeof *entries, compare_entries);
    }
    for (size_t i = 0; i < count; i++) {
        journal->needs_rewrite |= entries[i].index != i;
        journal->end.key = entries[i].key;
        journal->end.rev = entries[i].header.rev;
        journal->time = entries[i].header.time;
    }
    journal->needs_rewrite |= journal->end.key.term == 0;
    return !loader->stray.term || loader->has_whole || refuse_stray(loader->stray, damage);
}

static void read_page(void *context);

static void read_from_start(struct journal_loader *loader) {
    drop_entries(loader);
    loader->journal = (struct loaded_journal){0};
    loader->last = loader->stray = (struct journal_key){0};
    loader->seeks_known = loader->has_whole = false;
    read_page(loader);
}

static void on_page(void *context, const json_t *reply, const struct problem *failure) {
    struct journal_loader *loader = context;
    loader->is_failing = failure != NULL;
    if (failure) {
        loader->failure = *failure;
        loader->page_keys = loader->page_keys > FEW_KEYS ? FEW_KEYS : 1;
        timer_once(loader->retry, retry_pause);
        return;
    }
    const json_t *pairs = json_object_get(reply, "kvs");
    size_t bytes_before = loader->journal.end.bytes;
    struct problem damage;
    enum step step = STEP_ON;
    for (size_t i = 0; step == STEP_ON && i < json_array_size(pairs); i++) {
        step = read_pair(loader, json_array_get(pairs, i), &damage);
    }
    size_t bytes = loader->journal.end.bytes - bytes_before;
    if (bytes < SMALL_PAGE_BYTES) {
        loader->page_keys = MIN(4 * loader->page_keys, MOST_KEYS);
    } else if (bytes > LARGE_PAGE_BYTES) {
        loader->page_keys = FEW_KEYS;
    }
    if (step == STEP_NO_TAIL || loader->seeks_known) {
        read_from_start(loader);
    } else if (step == STEP_ON && json_is_true(json_object_get(reply, "more"))) {
        read_page(loader);
    } else if (step == STEP_ON && put_in_order(loader, &damage)) {
        loader->loaded(loader->context, &loader->journal, NULL);
    } else {
        loader->loaded(loader->context, NULL, &damage);
    }
}

static void read_page(void *context) {
    struct journal_loader *loader = context;
    struct journal_key_text from =
        loader->seeks_known ? journal_key_format(loader->last) : journal_key_after(loader->last);
    struct buffer body = {0};
    etcd_emit_range(&body, loader->last.pieces ? from.text : JOURNAL_PREFIX, JOURNAL_END,
                    loader->page_keys);
    etcd_post(loader->etcd, &loader->call, "kv/range", &body, page_timeout, on_page, loader);
}

struct journal_loader *journal_loader_create(struct etcd *etcd, uv_loop_t *loop, int64_t term,
                                             const struct journal_position *known,
                                             journal_loaded_callback *loaded, void *context) {
    struct journal_loader *loader = must_alloc(sizeof *loader);
    loader->etcd = etcd;
    loader->term = term;
    loader->loaded = loaded;
    loader->context = context;
    loader->retry = timer_new(loop, read_page, loader);
    loader->page_keys = FEW_KEYS;
    if (known->key.term > 0 && known->key.term < term) {
        loader->journal = (struct loaded_journal){.is_tail = true, .end = *known};
        loader->last = known->key;
        loader->seeks_known = true;
    }
    read_page(loader);
    return loader;
}

void journal_loader_destroy(struct journal_loader *loader) {
    if (loader) {
        etcd_cancel(&loader->call);
        timer_destroy(loader->retry);
        drop_entries(loader);
        free(loader);
    }
}

const char *journal_loader_trouble(const struct journal_loader *loader) {
    return loader && loader->is_failing ? loader->failure.detail : NULL;
}

bool journal_loader_replay(struct journal_loader *loader, uint64_t rev, struct journal_state *state,
                           struct problem *problem) {
    size_t count;
    struct entry *entries = entries_of(loader, &count);
    for (struct entry *entry = entries; count-- > 0; entry++) {
        if (entry->header.rev > rev &&
            !journal_state_read(state, entry->text.data, entry->text.length, problem)) {
            return problem_within(problem, "%s", journal_key_format(entry->key).text);
        }
        buffer_finish(&entry->text);
    }
    return true;
}

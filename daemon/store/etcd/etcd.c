#include "daemon/store/etcd/etcd.h"

#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/base/warning.h"
#include "daemon/store/contents.h"
#include "daemon/store/etcd/json.h"
#include "daemon/store/etcd/upload.h"
#include "protocol/base/alloc.h"

enum {
    LEAST_BYTES_BETWEEN_WHOLES = 256 << 10
};

static const double slice_seconds = 0.001;
static const double check_pause = 1;
static const double failed_whole_pause = 30;

/* A whole entry on its way. It has the sequence just before the save that made it due, which is
 * written first, and which changes nothing when it is read after it. */
struct whole {
    bool is_under_way;
    struct journal_key key;
    size_t bytes_replaced;
    double barred_until;
    struct contents *contents; /* until it is encoded */
    enum document_kind kind;
    size_t next;
    struct journal_writer writer;
    struct timer *slice;
    struct upload upload;
};

struct etcd_store {
    struct store store;
    struct etcd_store_settings settings;
    struct journal_position position;
    uint64_t sequence;

    struct upload upload;
    uint64_t saving_rev;
    store_callback *saved;
    void *context;
    struct whole whole;

    struct timer *check_timer;
    struct etcd_call check;
};

static struct journal_key next_key(struct etcd_store *etcd) {
    return (struct journal_key){.term = etcd->settings.term, .sequence = ++etcd->sequence};
}

static void on_checked(void *context, const json_t *reply, const struct problem *failure) {
    struct etcd_store *etcd = context;
    if (!failure && !etcd_txn_succeeded(reply)) {
        etcd->settings.lost(etcd->settings.context);
    }
}

/* Or an etcd that went back to an older copy would be noticed only at the next save. */
static void check(void *context) {
    struct etcd_store *etcd = context;
    struct buffer body = {0};
    journal_txn_begin(&body, etcd->settings.term, etcd->position.key);
    etcd_txn_end(&body);
    etcd_post(etcd->settings.etcd, &etcd->check, "kv/txn", &body, check_pause, on_checked, etcd);
}

static void drop_contents(struct whole *whole) {
    contents_destroy(whole->contents);
    whole->contents = NULL;
}

static void encode_slice(void *context) {
    struct etcd_store *etcd = context;
    struct whole *whole = &etcd->whole;
    const struct contents *contents = whole->contents;
    double deadline = steady_seconds() + slice_seconds;
    while (whole->kind < DOCUMENT_KINDS) {
        if (steady_seconds() > deadline) {
            timer_once(whole->slice, 0);
            return;
        }
        const struct document *document = contents->documents[whole->kind][whole->next++];
        if (document) {
            journal_add(&whole->writer, whole->kind, document->name, document);
        } else {
            whole->kind++;
            whole->next = 0;
        }
    }
    journal_end(&whole->writer, &(struct journal_header){contents->rev, contents->time, true},
                &whole->upload.entry);
    drop_contents(whole);
    upload_start(&whole->upload, UPLOAD_WHOLE, whole->key, etcd->position.key);
}

static void on_whole_ended(struct upload *upload, const struct problem *failure) {
    struct etcd_store *etcd = CONTAINER_OF(upload, struct etcd_store, whole.upload);
    etcd->whole.is_under_way = false;
    if (failure) {
        etcd->whole.barred_until = steady_seconds() + failed_whole_pause;
        warning_raise("journal", "the journal in etcd cannot be shortened: %s", failure->detail);
        return;
    }
    warning_clear("journal");
    etcd->position.bytes = etcd->position.bytes - etcd->whole.bytes_replaced + upload->bytes;
    etcd->position.whole_bytes = upload->bytes;
    etcd->settings.advanced(etcd->settings.context, &etcd->position);
}

static void on_whole_refused(struct upload *upload) {
    struct etcd_store *etcd = CONTAINER_OF(upload, struct etcd_store, whole.upload);
    etcd->settings.lost(etcd->settings.context);
}

static void plan_whole(struct etcd_store *etcd, const struct store_batch *batch) {
    struct whole *whole = &etcd->whole;
    const struct journal_position *position = &etcd->position;
    /* Only a batch that the world has caught up with can be replaced by the world. */
    if (whole->is_under_way || batch->is_last || batch->rev != world_rev(etcd->settings.world) ||
        position->bytes <= 2 * position->whole_bytes + LEAST_BYTES_BETWEEN_WHOLES ||
        steady_seconds() < whole->barred_until) {
        return;
    }
    whole->key = next_key(etcd);
    whole->bytes_replaced = position->bytes;
    whole->contents = contents_create(etcd->settings.world, clock_now(etcd->settings.clock));
    whole->kind = 0;
    whole->next = 0;
    whole->writer = (struct journal_writer){.form = RECORD_STORED};
}

static void on_ended(struct upload *upload, const struct problem *failure) {
    struct etcd_store *etcd = CONTAINER_OF(upload, struct etcd_store, upload);
    struct whole *whole = &etcd->whole;
    if (whole->contents && !whole->is_under_way) {
        whole->is_under_way = !failure;
        if (failure) {
            drop_contents(whole);
        } else {
            timer_once(whole->slice, 0);
        }
    }
    if (!failure) {
        struct journal_position *position = &etcd->position;
        position->key = upload->key;
        position->rev = etcd->saving_rev;
        position->bytes += upload->bytes;
        if (upload->kind == UPLOAD_REWRITE) {
            position->bytes = position->whole_bytes = upload->bytes;
        }
        etcd_cancel(&etcd->check);
        timer_every(etcd->check_timer, check_pause);
        etcd->settings.advanced(etcd->settings.context, position);
    }
    etcd->saved(etcd->context, failure);
}

static void on_refused(struct upload *upload) {
    struct etcd_store *etcd = CONTAINER_OF(upload, struct etcd_store, upload);
    etcd->settings.lost(etcd->settings.context);
}

static void start_save(struct etcd_store *etcd, enum upload_kind kind,
                       struct journal_writer *writer, uint64_t rev) {
    bool is_rewrite = kind == UPLOAD_REWRITE;
    etcd->saving_rev = rev;
    journal_end(writer, &(struct journal_header){rev, clock_now(etcd->settings.clock), is_rewrite},
                &etcd->upload.entry);
    upload_start(&etcd->upload, kind, next_key(etcd),
                 is_rewrite ? (struct journal_key){0} : etcd->position.key);
}

static void save(struct store *store, const struct store_batch *batch, store_callback *saved,
                 void *context) {
    struct etcd_store *etcd = CONTAINER_OF(store, struct etcd_store, store);
    etcd->saved = saved;
    etcd->context = context;
    plan_whole(etcd, batch);
    struct journal_writer writer = {.form = RECORD_STORED};
    for (size_t i = 0; i < batch->count; i++) {
        const struct store_entry *change = &batch->entries[i];
        journal_add(&writer, change->kind, change->name, change->document);
    }
    start_save(etcd, UPLOAD_CHANGES, &writer, batch->rev);
}

void etcd_store_rewrite(struct store *store, uint64_t rev, store_callback *saved, void *context) {
    struct etcd_store *etcd = CONTAINER_OF(store, struct etcd_store, store);
    etcd->saved = saved;
    etcd->context = context;
    struct journal_writer writer = {.form = RECORD_STORED};
    journal_add_world(&writer, etcd->settings.world);
    start_save(etcd, UPLOAD_REWRITE, &writer, rev);
}

static void abandon(struct store *store) {
    upload_cancel(&CONTAINER_OF(store, struct etcd_store, store)->upload);
}

struct store *etcd_store_open(const struct etcd_store_settings *settings,
                              const struct loaded_journal *journal) {
    struct etcd_store *etcd = must_alloc(sizeof *etcd);
    uv_loop_t *loop = settings->loop;
    *etcd = (struct etcd_store){
        .store = {.save = save, .abandon = abandon},
        .settings = *settings,
        .position = journal->end,
        .sequence = journal->sequence,
        .upload = {.etcd = settings->etcd,
                   .timer = timer_new(loop, upload_resume, &etcd->upload),
                   .ended = on_ended,
                   .refused = on_refused},
        .whole = {.slice = timer_new(loop, encode_slice, etcd),
                  .upload = {.etcd = settings->etcd,
                             .timer = timer_new(loop, upload_resume, &etcd->whole.upload),
                             .ended = on_whole_ended,
                             .refused = on_whole_refused}},
        .check_timer = timer_new(loop, check, etcd),
    };
    return &etcd->store;
}

void etcd_store_close(struct store *store) {
    if (!store) {
        return;
    }
    struct etcd_store *etcd = CONTAINER_OF(store, struct etcd_store, store);
    struct whole *whole = &etcd->whole;
    upload_cancel(&etcd->upload);
    upload_cancel(&whole->upload);
    etcd_cancel(&etcd->check);
    timer_destroy(etcd->upload.timer);
    timer_destroy(whole->upload.timer);
    timer_destroy(whole->slice);
    timer_destroy(etcd->check_timer);
    drop_contents(whole);
    buffer_finish(&whole->writer.lines);
    warning_clear("journal");
    free(etcd);
}

#include "daemon/store/saver.h"

#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "protocol/base/alloc.h"
#include "protocol/base/map.h"

/* Leaves half of the promised second to the disk. Also the pause between tries. */
static const double live_delay = 0.5;

/* In a stream of changes the save starts this soon, right after one of them. So it falls between
 * two frames, where the timer would fall on one at any rate that divides its delay. */
static const double stream_delay = 0.4;

/* A looping path uses up revisions and changes no record, so the counter is saved by itself. */
static const uint64_t most_unsaved_revisions = STORE_REVISION_GAP / 100;

struct saver {
    uv_prepare_t before_poll;
    struct timer *timer;
    struct world *world;
    struct world_observer observer;
    struct store *store;
    saver_callback *saved;
    void *context;

    struct map unsaved[DOCUMENT_KINDS]; /* sets of names */
    uint64_t needed_rev;                /* of the last change that must be saved */
    uint64_t saved_rev;
    double unsaved_since;
    struct store_batch batch;
    bool is_saving;
    bool is_due; /* the next save starts as soon as it may */
    bool is_held;
    bool is_failing;
    struct problem failure;

    void (*finished)(void *context, bool saved);
    void *finished_context;
};

static void start_save(struct saver *saver);

static void mark_unsaved(struct saver *saver, enum document_kind kind, const char *name) {
    map_put(&saver->unsaved[kind], name, saver);
}

static void save_soon(struct saver *saver) {
    if (!timer_is_set(saver->timer)) {
        timer_once(saver->timer, live_delay);
        saver->unsaved_since = steady_seconds();
    } else if (steady_seconds() - saver->unsaved_since > stream_delay) {
        saver_hurry(saver);
    }
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct saver *saver = CONTAINER_OF(observer, struct saver, observer);
    bool must_save = commit->rev - saver->needed_rev > most_unsaved_revisions;
    for (size_t i = 0; i < commit->count; i++) {
        const struct change *change = &commit->changes[i];
        if (!change->after || !change->after->transient) {
            mark_unsaved(saver, change_subject(change)->kind, change_subject(change)->name);
            must_save = true;
        }
    }
    if (must_save) {
        saver->needed_rev = commit->rev;
        save_soon(saver);
    }
}

static void release_batch(struct saver *saver) {
    for (size_t i = 0; i < saver->batch.count; i++) {
        document_release(saver->batch.entries[i].document);
    }
    free(saver->batch.entries);
    saver->batch = (struct store_batch){0};
    saver->is_saving = false;
}

static void note_outcome(struct saver *saver, const struct problem *failure) {
    if (failure && !saver->is_failing) {
        log_error("%s", failure->detail);
    } else if (!failure && saver->is_failing) {
        log_info("saving works again, and nothing was lost");
    }
    saver->is_failing = failure != NULL;
    if (!failure) {
        saver->saved_rev = saver->batch.rev;
        return;
    }
    saver->failure = *failure;
    for (size_t i = 0; i < saver->batch.count; i++) {
        mark_unsaved(saver, saver->batch.entries[i].kind, saver->batch.entries[i].name);
    }
    save_soon(saver);
}

static void on_saved(void *context, const struct problem *failure) {
    struct saver *saver = context;
    uint64_t rev = saver->batch.rev;
    bool was_last = saver->batch.is_last;
    note_outcome(saver, failure);
    release_batch(saver);
    if (was_last) {
        timer_stop(saver->timer);
    } else if (saver->is_due) {
        start_save(saver);
    }
    saver->saved(saver->context, rev, failure);
    if (was_last) {
        saver->finished(saver->finished_context, !failure);
    }
}

struct gathering {
    struct saver *saver;
    enum document_kind kind;
};

static void add_entry(const char *name, void *value, void *context) {
    (void)value;
    struct gathering *gathering = context;
    struct saver *saver = gathering->saver;
    struct store_entry *entry = &saver->batch.entries[saver->batch.count++];
    entry->kind = gathering->kind;
    name_copy(entry->name, name);
    entry->document = document_retain(world_find(saver->world, entry->kind, name));
}

static void start_save(struct saver *saver) {
    saver->is_due = saver->is_saving || saver->is_held;
    if (saver->is_due || (saver_is_up_to_date(saver) && !saver->finished)) {
        return;
    }
    timer_stop(saver->timer);
    size_t count = 0;
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        count += saver->unsaved[kind].count;
    }
    saver->batch = (struct store_batch){
        .rev = world_rev(saver->world),
        .entries = must_alloc(count * sizeof(struct store_entry)),
        .is_last = saver->finished != NULL,
    };
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        map_each(&saver->unsaved[kind], add_entry, &(struct gathering){saver, kind});
        map_finish(&saver->unsaved[kind], NULL);
    }
    saver->is_saving = true;
    saver->store->save(saver->store, &saver->batch, on_saved, saver);
}

static void on_timer(void *context) {
    start_save(context);
}

static void on_before_poll(uv_prepare_t *handle) {
    uv_prepare_stop(handle);
    start_save(handle->data);
}

struct saver *saver_create(uv_loop_t *loop, struct world *world, struct store *store,
                           saver_callback *saved, void *context) {
    struct saver *saver = must_alloc(sizeof *saver);
    uv_prepare_init(loop, &saver->before_poll);
    saver->before_poll.data = saver;
    saver->timer = timer_new(loop, on_timer, saver);
    saver->world = world;
    saver->store = store;
    saver->saved = saved;
    saver->context = context;
    saver->needed_rev = saver->saved_rev = world_rev(world);
    saver->observer.committed = on_commit;
    world_observe(world, &saver->observer);
    return saver;
}

void saver_destroy(struct saver *saver) {
    if (!saver) {
        return;
    }
    if (saver->is_saving) {
        saver->store->abandon(saver->store);
        release_batch(saver);
    }
    list_remove(&saver->observer.link);
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        map_finish(&saver->unsaved[kind], NULL);
    }
    timer_destroy(saver->timer);
    handle_close_and_free(&saver->before_poll);
}

bool saver_is_up_to_date(const struct saver *saver) {
    return saver->needed_rev <= saver->saved_rev;
}

uint64_t saver_hurry(struct saver *saver) {
    if (saver_is_up_to_date(saver)) {
        return 0;
    }
    uv_prepare_start(&saver->before_poll, on_before_poll);
    return saver->needed_rev;
}

void saver_hold(struct saver *saver, bool is_held) {
    saver->is_held = is_held;
    if (!is_held && saver->is_due) {
        start_save(saver);
    }
}

void saver_distrust_store(struct saver *saver, const struct problem *failure) {
    saver->saved_rev = 0;
    saver->needed_rev = world_rev(saver->world);
    note_outcome(saver, failure);
}

void saver_finish(struct saver *saver, void (*finished)(void *context, bool saved), void *context) {
    /* Their records are the same, but their revisions must not fall at the next start. */
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        const struct document **documents = world_list(saver->world, kind);
        for (const struct document **document = documents; *document; document++) {
            if ((*document)->transient) {
                mark_unsaved(saver, kind, (*document)->name);
            }
        }
        free(documents);
    }
    saver->finished = finished;
    saver->finished_context = context;
    uv_prepare_stop(&saver->before_poll);
    start_save(saver);
}

const char *saver_trouble(const struct saver *saver) {
    return saver->is_failing ? saver->failure.detail : NULL;
}

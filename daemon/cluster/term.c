#include "daemon/cluster/term.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "daemon/api/lockstep.h"
#include "daemon/model/motion.h"

static void on_claimed(void *context, const struct problem *failure) {
    struct term *term = context;
    struct world *world = term->api->world;
    if (failure) {
        term->failed(term, failure);
        return;
    }
    /* Counting from just below the claim stamps what is put now with the claimed revision. */
    double now = clock_now(term->clock);
    world_begin(world, now);
    world_commit_as(world, term->claim.rev - 1);
    world_begin(world, now);
    /* This cannot fail, since the trial did not. */
    replay_apply(&term->stored, world, RECORD_STORED, term->claim.rev, &(struct problem){0});
    motion_advance_all(world, now);
    world_commit_as(world, term->claim.rev);
    replay_finish(&term->stored);
    term->leader = leader_create(term->api, term->clock);
    api_lead(term->api, term->store);
    term->started(term);
}

/* A new store's first documents go through the journal like any others. */
static void fill_new_store(struct term *term, struct world *first) {
    store_fill(first, term->fill, &term->claim);
    struct buffer entry = {0};
    journal_begin(&entry, &(struct journal_header){.is_whole = true});
    journal_add_world(&entry, first, RECORD_STORED);
    replay_read(&term->stored, entry.data, entry.length, &(struct problem){0});
    buffer_finish(&entry);
}

static void on_loaded(void *context, struct replay *stored, const struct problem *failure) {
    struct term *term = context;
    if (failure) {
        term->failed(term, failure);
        return;
    }
    term->stored = *stored;
    *stored = (struct replay){0};
    term->clock->offset += fmax(0, term->stored.header.time - clock_now(term->clock));
    uint64_t seen = MAX(term->stored.header.rev, world_rev(term->api->world));

    /* A trial in a world of its own, so that nothing is written to a store that cannot be read. */
    struct world *trial = world_create();
    struct problem problem;
    world_begin(trial, 0);
    bool is_sound = replay_apply(&term->stored, trial, RECORD_STORED, 0, &problem);
    world_rollback(trial);
    if (is_sound) {
        if (term->stored.header.rev == 0) {
            fill_new_store(term, trial);
        }
        /* The last leader may have shown revisions that it never saved. */
        term->claim.rev = seen == 0 ? 1 : seen + STORE_REVISION_GAP;
        term->store->save(term->store, &term->claim, on_claimed, term);
    }
    free(term->claim.entries);
    term->claim = (struct store_batch){.rev = term->claim.rev};
    world_destroy(trial);
    if (!is_sound) {
        term->failed(term, &problem);
    }
}

void term_begin(struct term *term, struct etcd *etcd, int64_t number) {
    struct api *api = term->api;
    term->number = number;
    term->store =
        etcd_store_open(etcd, api->loop, api->world, term->clock, number, on_loaded, term);
}

void term_end(struct term *term, const struct problem *reason) {
    struct api *api = term->api;
    struct leader *leader = term->leader;
    if (leader) {
        api_resign(api, reason);
        term->leader = NULL;
        leader_destroy(leader);
        lockstep_destroy(api->lockstep);
        api->lockstep = lockstep_create(api);
    }
    etcd_store_close(term->store);
    replay_finish(&term->stored);
    term->store = NULL;
    term->number = 0;
}

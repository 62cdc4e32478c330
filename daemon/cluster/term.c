#include "daemon/cluster/term.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "daemon/lockstep/lockstep.h"
#include "daemon/model/motion/motion.h"

/* Replaces the world's documents with the stored ones, in an open transaction. */
static void take_over_documents(struct world *world, const struct world *stored) {
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        store_remove_all(world, kind);
        const struct document **documents = world_list(stored, kind);
        for (const struct document **document = documents; *document; document++) {
            world_adopt(world, (struct document *)document_retain(*document));
        }
        free(documents);
    }
}

static void on_claimed(void *context, const struct problem *failure) {
    struct term *term = context;
    struct world *world = term->api->runtime->world;
    if (failure) {
        term->failed(term, failure);
        return;
    }
    /* Counting from just below the claim stamps what is put now with the claimed revision. */
    double now = clock_now(term->clock);
    world_begin(world, now);
    world_commit_as(world, term->claimed_rev - 1);
    world_begin(world, now);
    take_over_documents(world, term->stored);
    motion_resume_all(world, now);
    world_commit_as(world, term->claimed_rev);
    world_destroy(term->stored);
    term->stored = NULL;

    term->leader = leader_create(term->api, term->clock);
    api_lead(term->api, term->store);
    term->started(term);
}

static void on_loaded(void *context, const struct journal_state *journal,
                      const struct problem *failure) {
    struct term *term = context;
    if (failure) {
        term->failed(term, failure);
        return;
    }
    /* The last leader may have shown revisions that it never saved. */
    uint64_t seen = MAX(journal->header.rev, world_rev(term->api->runtime->world));
    term->claimed_rev = seen == 0 ? 1 : seen + STORE_REVISION_GAP;
    term->clock->offset += fmax(0, journal->header.time - clock_now(term->clock));

    struct problem problem;
    term->stored = world_create();
    world_begin(term->stored, 0);
    bool is_sound =
        journal_state_apply(journal, term->stored, RECORD_STORED, term->claimed_rev, &problem);
    world_commit_as(term->stored, term->claimed_rev - 1);
    if (!is_sound) {
        term->failed(term, &problem);
        return;
    }
    struct store_batch claim = {.rev = term->claimed_rev};
    if (journal->header.rev == 0) {
        store_fill(term->stored, term->fill, &claim);
    }
    term->store->save(term->store, &claim, on_claimed, term);
    free(claim.entries);
}

void term_begin(struct term *term, struct etcd *etcd, int64_t number) {
    struct api *api = term->api;
    term->number = number;
    term->store = etcd_store_open(etcd, api->runtime->loop, api->runtime->world, term->clock,
                                  number, on_loaded, term);
}

void term_end(struct term *term, const struct problem *reason) {
    struct api *api = term->api;
    struct leader *leader = term->leader;
    if (leader) {
        api_resign(api, reason);
        term->leader = NULL;
        leader_destroy(leader);
        lockstep_destroy(api->services.lockstep);
        api->services.lockstep = lockstep_create(api->runtime);
    }
    etcd_store_close(term->store);
    world_destroy(term->stored);
    term->stored = NULL;
    term->store = NULL;
    term->number = 0;
}

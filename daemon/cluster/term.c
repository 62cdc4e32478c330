#include "daemon/cluster/term.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/lockstep/lockstep.h"
#include "daemon/model/motion/motion.h"

/* For the others to find an etcd that has come back, and say there what they have. */
static const double roll_call_seconds = 2;

static struct store_entry *changes_of(const struct term *term, size_t *count) {
    *count = term->changes.length / sizeof(struct store_entry);
    return (struct store_entry *)term->changes.data;
}

/* Takes them out of the open transaction, and ends that. */
static void set_changes_aside(struct term *term, struct world *world) {
    size_t count;
    const struct change *changes = world_changes(world, &count);
    for (size_t i = 0; i < count; i++) {
        const struct document *subject = change_subject(&changes[i]);
        struct store_entry entry = {.kind = subject->kind,
                                    .document = document_retain(changes[i].after)};
        name_copy(entry.name, subject->name);
        buffer_append(&term->changes, &entry, sizeof entry);
    }
    world_rollback(world);
}

static void make_changes(struct term *term, struct world *world) {
    size_t count;
    const struct store_entry *entries = changes_of(term, &count);
    for (size_t i = 0; i < count; i++) {
        if (entries[i].document) {
            world_adopt(world, (struct document *)entries[i].document);
        } else {
            world_remove(world, entries[i].kind, entries[i].name);
        }
    }
    buffer_finish(&term->changes);
}

static void drop_changes(struct term *term) {
    size_t count;
    const struct store_entry *entries = changes_of(term, &count);
    for (size_t i = 0; i < count; i++) {
        document_release(entries[i].document);
    }
    buffer_finish(&term->changes);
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
    world_commit_as(world, term->origin.claimed_rev - 1);
    world_begin(world, now);
    make_changes(term, world);
    motion_resume_all(world, now);
    world_raise(world, term->origin.claimed_rev);
    world_commit_as(world, term->origin.claimed_rev);
    journal_state_finish(&term->replica->stored);

    term->leader = leader_create(term->api, term->clock, term->replica, &term->origin);
    api_lead(term->api, term->store);
    term->started(term);
}

static void on_advanced(void *context, const struct journal_position *position) {
    struct term *term = context;
    replica_note_saved(term->replica, position);
    if (term->leader) {
        leader_report_saved(term->leader);
    }
}

static void on_lost(void *context) {
    struct term *term = context;
    election_step_down(term->election);
}

static bool is_journal_behind(const struct term *term) {
    return term->journal->end.rev < term->replica->saved.rev;
}

/* Makes the world of the open transaction the one to lead with. */
static bool read_state(struct term *term, bool keeps_world, struct problem *problem) {
    struct world *world = term->api->runtime->world;
    /* The journal starts from nothing, so it is everything even if it has no whole entry yet. */
    struct journal_state state = {.header.is_whole = !keeps_world};
    if (keeps_world) {
        replica_list_stored(term->replica, &state);
    }
    bool is_sound =
        journal_loader_replay(term->loader, keeps_world ? world_rev(world) : 0, &state, problem) &&
        journal_state_apply(&state, world, RECORD_STORED, 0, problem);
    journal_state_finish(&state);
    if (is_sound && term->origin.base_rev == 0) {
        term->fill(world);
    }
    return is_sound;
}

/* Saves the world of the open transaction, as far as the journal lacks it. */
static void claim(struct term *term) {
    const struct runtime *runtime = term->api->runtime;
    const struct loaded_journal *journal = term->journal;
    struct etcd_store_settings settings = {
        .etcd = term->election->etcd,
        .loop = runtime->loop,
        .world = runtime->world,
        .clock = term->clock,
        .term = term->number,
        .advanced = on_advanced,
        .lost = on_lost,
        .context = term,
    };
    term->store = etcd_store_open(&settings, journal);
    struct store_batch batch = {.rev = term->origin.claimed_rev};
    if (journal->needs_rewrite || is_journal_behind(term)) {
        etcd_store_rewrite(term->store, batch.rev, on_claimed, term);
        return;
    }
    replica_list_unsaved(term->replica, journal->end.rev, &batch);
    term->store->save(term->store, &batch, on_claimed, term);
    free(batch.entries);
}

static void log_mending(struct term *term, bool keeps_world) {
    const struct loaded_journal *journal = term->journal;
    if (is_journal_behind(term) && !keeps_world) {
        replica_report_loss(term->replica);
    } else if (is_journal_behind(term)) {
        log_warning("etcd has come back %s, though rev %" PRIu64
                    " had been saved; writing back the state from memory",
                    journal->end.rev ? "as an older copy" : "empty", term->replica->saved.rev);
    } else if (journal->needs_rewrite && journal->end.rev > 0) {
        log_info("the journal was copied from another etcd; writing it anew for this one");
    }
}

static void take_over(void *context) {
    struct term *term = context;
    struct world *world = term->api->runtime->world;
    const struct loaded_journal *journal = term->journal;
    bool keeps_world = term->election->has_state && (journal->is_tail || is_journal_behind(term));
    /* The last leader may have shown revisions that it never saved. */
    uint64_t seen = MAX(MAX(journal->end.rev, world_rev(world)), term->replica->saved.rev);
    term->origin = (struct term_origin){.base_rev = keeps_world ? seen : journal->end.rev,
                                        .claimed_rev = seen == 0 ? 1 : seen + STORE_REVISION_GAP};
    struct problem problem;
    const char *ahead = roster_find_ahead(&term->election->roster, term->origin.base_rev);
    if (ahead) {
        problem_set(&problem, PROBLEM_UNAVAILABLE, NULL, "%s has a newer state to write back",
                    ahead);
        term->failed(term, &problem);
        return;
    }
    term->clock->offset += fmax(0, journal->time - clock_now(term->clock));
    world_begin(world, clock_now(term->clock));
    if (!read_state(term, keeps_world, &problem)) {
        world_rollback(world);
        term->failed(term, &problem);
        return;
    }
    claim(term);
    set_changes_aside(term, world);
    log_mending(term, keeps_world);
    journal_loader_destroy(term->loader);
    term->loader = NULL;
    term->journal = NULL;
}

static void on_loaded(void *context, const struct loaded_journal *journal,
                      const struct problem *failure) {
    struct term *term = context;
    term->journal = journal;
    if (failure) {
        term->failed(term, failure);
    } else if (is_journal_behind(term)) {
        timer_once(term->wait, roll_call_seconds);
    } else {
        take_over(term);
    }
}

void term_begin(struct term *term) {
    uv_loop_t *loop = term->api->runtime->loop;
    term->number = term->election->term;
    term->wait = timer_new(loop, take_over, term);
    term->loader = journal_loader_create(term->election->etcd, loop, term->number,
                                         &term->replica->saved, on_loaded, term);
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
    journal_loader_destroy(term->loader);
    timer_destroy(term->wait);
    drop_changes(term);
    term->store = NULL;
    term->loader = NULL;
    term->journal = NULL;
    term->wait = NULL;
    term->number = 0;
}

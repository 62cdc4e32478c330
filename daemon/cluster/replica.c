#include "daemon/cluster/replica.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "daemon/base/warning.h"
#include "daemon/model/motion/motion.h"
#include "daemon/store/backups/backups.h"
#include "daemon/store/backups/folder.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static void note_deleted(struct replica *replica, enum document_kind kind, const char *name) {
    /* Without a key nothing would ever clear them, and nothing needs them. */
    if (replica->saved.key.term) {
        uint64_t rev = world_rev(replica->world);
        free(map_put(&replica->deleted[kind], name, must_copy(&rev, sizeof rev)));
    }
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct replica *replica = CONTAINER_OF(observer, struct replica, observer);
    for (size_t i = 0; i < commit->count; i++) {
        const struct document *after = commit->changes[i].after;
        const struct document *subject = change_subject(&commit->changes[i]);
        if (!after) {
            note_deleted(replica, subject->kind, subject->name);
        }
        if (!after || !record_forms_differ(after)) {
            free(map_remove(&replica->stored.records[subject->kind], subject->name));
        }
    }
}

void replica_init(struct replica *replica, const struct services *services,
                  const char *state_folder) {
    struct world *world = services->runtime->world;
    *replica = (struct replica){.services = services,
                                .state_folder = state_folder,
                                .world = world,
                                .observer.committed = on_commit};
    world_observe(world, &replica->observer);
}

/* Forgets all but the revision. */
static void reset(struct replica *replica) {
    replica->saved = (struct journal_position){.rev = replica->saved.rev};
    journal_state_finish(&replica->stored);
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        map_finish(&replica->deleted[kind], free);
    }
}

void replica_finish(struct replica *replica) {
    reset(replica);
    list_remove(&replica->observer.link);
}

struct sieve {
    uint64_t saved_rev;
    struct map kept;
};

static void keep_if_unsaved(const char *name, void *value, void *context) {
    const uint64_t *rev = value;
    struct sieve *sieve = context;
    if (*rev > sieve->saved_rev) {
        map_put(&sieve->kept, name, must_copy(rev, sizeof *rev));
    }
}

void replica_note_saved(struct replica *replica, const struct journal_position *position) {
    replica->saved = *position;
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        struct sieve sieve = {.saved_rev = position->rev};
        map_each(&replica->deleted[kind], keep_if_unsaved, &sieve);
        map_finish(&replica->deleted[kind], free);
        replica->deleted[kind] = sieve.kept;
    }
}

void replica_emit_saved(const struct replica *replica, struct buffer *head) {
    emit_string(head, "key", journal_key_format(replica->saved.key).text);
    emit_integer(head, "saved", replica->saved.rev);
    emit_integer(head, "bytes", replica->saved.bytes);
    emit_integer(head, "whole_bytes", replica->saved.whole_bytes);
}

void replica_read_saved(struct replica *replica, const struct wire_message *message) {
    const char *key = wire_text(message, "key");
    struct journal_position position = {
        .rev = (uint64_t)wire_number(message, "saved"),
        .bytes = (size_t)wire_number(message, "bytes"),
        .whole_bytes = (size_t)wire_number(message, "whole_bytes"),
    };
    if (key && journal_key_parse(key, &position.key)) {
        replica_note_saved(replica, &position);
    }
}

void replica_list_stored(const struct replica *replica, struct journal_state *state) {
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        const struct document **documents = world_list(replica->world, kind);
        for (const struct document **document = documents; *document; document++) {
            if (!record_forms_differ(*document)) {
                continue;
            }
            /* A daemon that led has none, and needs none. Release 0.1.0 sends none. */
            const char *record = map_get(&replica->stored.records[kind], (*document)->name);
            struct buffer text = {0};
            if (record) {
                buffer_append_text(&text, record);
            } else {
                record_emit(&text, *document, RECORD_STORED);
            }
            free(map_put(&state->records[kind], (*document)->name, buffer_take(&text)));
        }
        free(documents);
    }
}

struct listing {
    const struct world *world;
    enum document_kind kind;
    struct buffer entries;
};

static void add_entry(struct listing *listing, const char *name, const struct document *document) {
    struct store_entry entry = {.kind = listing->kind, .document = document};
    name_copy(entry.name, name);
    buffer_append(&listing->entries, &entry, sizeof entry);
}

static void add_if_absent(const char *name, void *value, void *context) {
    (void)value;
    struct listing *listing = context;
    if (!world_find(listing->world, listing->kind, name)) {
        add_entry(listing, name, NULL);
    }
}

void replica_list_unsaved(const struct replica *replica, uint64_t rev, struct store_batch *batch) {
    struct listing listing = {.world = replica->world};
    for (; listing.kind < DOCUMENT_KINDS; listing.kind++) {
        const struct document **documents = world_list(replica->world, listing.kind);
        for (const struct document **document = documents; *document; document++) {
            if ((*document)->rev > rev) {
                add_entry(&listing, (*document)->name, *document);
            }
        }
        free(documents);
        map_each(&replica->deleted[listing.kind], add_if_absent, &listing);
    }
    batch->entries = (struct store_entry *)listing.entries.data;
    batch->count = listing.entries.length / sizeof(struct store_entry);
}

void replica_report_loss(const struct replica *replica) {
    const struct services *services = replica->services;
    char *advice;
    if (services->cluster->has_state && backups_have_room(services->backups)) {
        backups_keep_replaced(services->backups,
                              contents_create(replica->world, clock_now(services->runtime->clock)));
        advice = must_copy_text(
            "what this daemon had is in its state folder's backups, as before a restore");
    } else {
        advice = backup_folder_describe(replica->state_folder);
    }
    warning_raise(WARNING_LOST_SHOW,
                  "the cluster went on from an etcd that was empty or an older copy, though rev "
                  "%" PRIu64 " had been saved; %s",
                  replica->saved.rev, advice);
    free(advice);
}

/* What was saved is either in what the leader took over, or from its own term. */
static bool lacks_saved(const struct wire_message *first, uint64_t rev, uint64_t saved) {
    uint64_t base = (uint64_t)wire_number(first, "base");
    uint64_t claimed = (uint64_t)wire_number(first, "claimed");
    return saved > rev || (saved > base && saved < claimed);
}

struct deletions {
    struct replica *replica;
    enum document_kind kind;
};

static void note_if_deleted(const char *name, void *value, void *context) {
    const char *record = value;
    const struct deletions *deletions = context;
    if (!*record) {
        note_deleted(deletions->replica, deletions->kind, name);
    }
}

static void start_replica(struct replica *replica, const struct wire_message *first,
                          const struct journal_state *state) {
    reset(replica);
    /* Release 0.1.0 reports no saves, but it has made one. */
    replica->saved.rev = MAX(1, MIN(replica->saved.rev, state->header.rev));
    replica_read_saved(replica, first);
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        map_each(&state->records[kind], note_if_deleted, &(struct deletions){replica, kind});
    }
}

static bool apply_state(struct replica *replica, bool is_first, const struct wire_message *message,
                        const struct journal_state *state, struct problem *problem) {
    struct world *world = replica->world;
    if (is_first && lacks_saved(message, state->header.rev, replica->saved.rev)) {
        replica_report_loss(replica);
    }
    world_begin(world, state->header.time);
    if (!journal_state_apply(state, world, RECORD_LIVE, 0, problem)) {
        world_rollback(world);
        return false;
    }
    if (is_first) {
        motion_mark_jumps(world);
        world_raise(world, (uint64_t)wire_number(message, "claimed"));
    }
    world_commit_as(world, state->header.rev);
    if (is_first) {
        start_replica(replica, message, state);
    } else {
        replica_read_saved(replica, message);
    }
    const char *stored = wire_text(message, "stored");
    return !stored || journal_state_read(&replica->stored, stored, strlen(stored), problem);
}

bool replica_apply_commit(struct replica *replica, const struct wire_message *commit, bool is_first,
                          struct problem *problem) {
    struct journal_state state = {0};
    bool is_valid = journal_state_read(&state, commit->payload, commit->length, problem) &&
                    apply_state(replica, is_first, commit, &state, problem);
    journal_state_finish(&state);
    return is_valid;
}

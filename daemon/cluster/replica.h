/* What a daemon must know besides its world to lead without reading the whole journal: how far etcd
 * has that world, and what a follower's copy of it lacks. */
#pragma once

#include "daemon/api/services.h"
#include "daemon/cluster/wire.h"
#include "daemon/store/etcd/position.h"
#include "daemon/store/journal.h"
#include "daemon/store/store.h"

struct replica {
    const struct services *services;
    const char *state_folder;
    struct world *world;
    struct world_observer observer;
    /* The last save that it knows of, which is never ahead of the world. Without a key only `rev`
     * holds: etcd has had at least that. */
    struct journal_position saved;
    struct map deleted[DOCUMENT_KINDS]; /* since then; by name, the revision */
    struct journal_state stored;        /* where record_forms_differ() */
};

void replica_init(struct replica *replica, const struct services *services,
                  const char *state_folder);
void replica_finish(struct replica *replica);

/* Makes a leader's commit in the world. The first of a connection starts the replica anew. */
bool replica_apply_commit(struct replica *replica, const struct wire_message *commit, bool is_first,
                          struct problem *problem);

void replica_note_saved(struct replica *replica, const struct journal_position *position);

/* `saved`, as members of a message's head. Reading does nothing if they are absent. */
void replica_emit_saved(const struct replica *replica, struct buffer *head);
void replica_read_saved(struct replica *replica, const struct wire_message *message);

/* Adds the records that turn a follower's world into one that can be run. */
void replica_list_stored(const struct replica *replica, struct journal_state *state);

/* What a journal that ends at `rev` lacks. The caller frees the batch's entries. */
void replica_list_unsaved(const struct replica *replica, uint64_t rev, struct store_batch *batch);

/* Warns that the cluster goes on without changes that this daemon saw saved, and keeps the world as
 * a backup. Call it before that is replaced. */
void replica_report_loss(const struct replica *replica);

/* What a daemon must know besides its world to lead without reading the whole journal: how far etcd
 * has that world, and what a follower's copy of it lacks. */
#pragma once

#include "daemon/cluster/wire.h"
#include "daemon/store/etcd/position.h"
#include "daemon/store/journal.h"
#include "daemon/store/store.h"

struct replica {
    struct world *world;
    struct world_observer observer;
    /* The last save that it knows of, which is never ahead of the world. Without a key only `rev`
     * holds: etcd has had at least that. */
    struct journal_position saved;
    struct map deleted[DOCUMENT_KINDS]; /* since then; by name, the revision */
    struct journal_state stored;        /* where record_forms_differ() */
};

void replica_init(struct replica *replica, struct world *world);
void replica_finish(struct replica *replica);

/* Forgets all but the revision, for a world that now comes from another leader. */
void replica_reset(struct replica *replica);
void replica_note_saved(struct replica *replica, const struct journal_position *position);
void replica_note_deleted(struct replica *replica, enum document_kind kind, const char *name);

/* `saved`, as members of a message's head. Reading does nothing if they are absent. */
void replica_emit_saved(const struct replica *replica, struct buffer *head);
void replica_read_saved(struct replica *replica, const struct wire_message *message);

/* Adds the records that turn a follower's world into one that can be run. */
void replica_list_stored(const struct replica *replica, struct journal_state *state);

/* What a journal that ends at `rev` lacks. The caller frees the batch's entries. */
void replica_list_unsaved(const struct replica *replica, uint64_t rev, struct store_batch *batch);

/* Raises the warning that the cluster goes on without changes that this daemon saw saved. */
void replica_warn_of_loss(const struct replica *replica, const char *advice);

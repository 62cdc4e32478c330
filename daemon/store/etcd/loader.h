/* Reads the journal in etcd for a new leader: all of it, or only the tail that it lacks. */
#pragma once

#include "daemon/store/etcd/client.h"
#include "daemon/store/etcd/position.h"
#include "daemon/store/journal.h"

struct journal_loader;

struct loaded_journal {
    /* It goes on from the given position, and the same term wrote all of it. */
    bool is_tail;
    /* The new term's keys would not sort last, or there is no entry to go on from. */
    bool needs_rewrite;
    uint64_t sequence; /* the highest in any key of the new term's number */
    struct journal_position end;
    double time; /* of the last entry that was read, or 0 */
};

/* Either is NULL. A failure is final: the journal is damaged or newer. */
typedef void journal_loaded_callback(void *context, const struct loaded_journal *journal,
                                     const struct problem *failure);

/* `known` may have no key. Calls that fail are repeated until the loader is destroyed. */
struct journal_loader *journal_loader_create(struct etcd *etcd, uv_loop_t *loop, int64_t term,
                                             const struct journal_position *known,
                                             journal_loaded_callback *loaded, void *context);
/* Takes NULL. It may be called from the callback, and ends the life of its arguments. */
void journal_loader_destroy(struct journal_loader *loader);

/* Why the last call failed, or NULL. */
const char *journal_loader_trouble(const struct journal_loader *loader);

/* Once it has loaded: reads the entries after revision `rev` into `state`. Only once. */
bool journal_loader_replay(struct journal_loader *loader, uint64_t rev, struct journal_state *state,
                           struct problem *problem);

/* Every document, by kind and name. It changes only in transactions. All the changes of one share a
 * revision and a time, and whoever opens it supplies that time: the model reads no clock. */
#pragma once

#include "daemon/model/document.h"
#include "protocol/base/list.h"

struct world;

/* `before` is NULL for a new document, `after` for a deleted one. */
struct change {
    const struct document *before;
    const struct document *after;
};

static inline const struct document *change_subject(const struct change *change) {
    return change->after ? change->after : change->before;
}

struct commit {
    uint64_t rev;
    double time;
    const struct change *changes; /* at most one for each document */
    size_t count;
};

/* Hears of each commit that changed something. It may read the world, but not open a transaction
 * nor remove an observer. list_remove(&observer->link) ends it. */
struct world_observer {
    void (*committed)(struct world_observer *observer, const struct commit *commit);
    struct list link;
};

struct world *world_create(void);
void world_destroy(struct world *world);
/* A world that goes on showing what `world` holds now, and can only be read. It costs only what
 * changes meanwhile. Take it outside any transaction, and destroy it before `world`. */
struct world *world_snapshot(struct world *world);
void world_observe(struct world *world, struct world_observer *observer);

/* The revision and time of the last commit. */
uint64_t world_rev(const struct world *world);
double world_time(const struct world *world);

/* NULL if absent. The pointer lasts until the document is replaced or removed,
 * unless it is retained. */
const struct document *world_find(const struct world *world, enum document_kind kind,
                                  const char *name);

/* Sorted by name and ended by NULL. The caller frees the array. */
const struct document **world_list(const struct world *world, enum document_kind kind);
size_t world_count(const struct world *world, enum document_kind kind);
/* The sum of document_parts() over the kind. */
size_t world_parts(const struct world *world, enum document_kind kind);

void world_begin(struct world *world, double now);
/* Rolls back instead, and returns false, if the transaction began after the deadline. */
bool world_commit(struct world *world);
void world_rollback(struct world *world);

/* What the open transaction has changed so far. It lasts until the world is next touched. */
const struct change *world_changes(struct world *world, size_t *count);

/* The time until which this copy of the world is the one that counts. At first that is for ever. */
void world_set_deadline(struct world *world, double deadline);
double world_deadline(const struct world *world);

/* Takes over the caller's reference, stamps the document with the transaction's revision and time,
 * and replaces any of its name. A caller that has changed nothing must not put. */
void world_put(struct world *world, struct document *document);
void world_remove(struct world *world, enum document_kind kind, const char *name);

/* For state that was made elsewhere or earlier. world_adopt() is world_put() without the stamp;
 * world_commit_as() commits, and sets the revision counter even if nothing changed. */
void world_adopt(struct world *world, struct document *document);
void world_commit_as(struct world *world, uint64_t rev);

/* Lifts every document's revision to at least `floor`, as a new leader must. To be quick it does so
 * in place: it cannot be rolled back, and a change may have the same `before` and `after`. */
void world_raise(struct world *world, uint64_t floor);

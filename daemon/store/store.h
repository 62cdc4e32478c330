/* Where documents are kept: SQLite, or etcd in a cluster. */
#pragma once

#include "daemon/codec/codec.h"

/* Live changes are shown before they are saved, so a crash can lose revisions that clients have
 * seen. Whoever opens a store after one skips this many, and raises every document to there. */
#define STORE_REVISION_GAP UINT64_C(100000000)

struct store_entry {
    enum document_kind kind;
    char name[NAME_SIZE];
    const struct document *document; /* NULL to delete */
};

struct store_batch {
    uint64_t rev;
    struct store_entry *entries;
    size_t count;
    bool is_last; /* nothing is shown after `rev`: the daemon is stopping in good order */
};

/* `failure` is NULL if the batch is safe. */
typedef void store_callback(void *context, const struct problem *failure);

/* Puts the first documents of a new store, in an open transaction. */
typedef void store_filler(struct world *world);

struct store {
    /* Saves all of the batch or none. One at a time; the batch lasts until `saved` is called, which
     * happens on the loop, never from inside this call. */
    void (*save)(struct store *store, const struct store_batch *batch, store_callback *saved,
                 void *context);
    /* Makes sure that the save in progress never calls back. NULL if the store's user always waits.
     */
    void (*abandon)(struct store *store);
};

/* Reads a record into the world's open transaction, at revision `floor` or later. Records must come
 * in the order of their kinds. */
bool store_read_record(struct world *world, enum document_kind kind, const char *text,
                       size_t length, enum record_form form, uint64_t floor,
                       struct problem *problem);

/* In an open transaction. */
void store_remove_all(struct world *world, enum document_kind kind);

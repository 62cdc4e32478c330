/* Writes one entry of the journal, a piece at a time.
 *
 * etcd takes a piece only while the term lasts, and while the key before it is there. So neither a
 * replaced leader nor an etcd that has gone back to an older copy can leave a gap. A piece that is
 * too large for etcd, or for the link to it, makes the entry start again in smaller ones. */
#pragma once

#include "daemon/store/etcd/client.h"
#include "daemon/store/etcd/position.h"

enum upload_kind {
    UPLOAD_CHANGES,
    UPLOAD_WHOLE,   /* deletes the entries before it */
    UPLOAD_REWRITE, /* also deletes those of later terms, as a copy from another etcd may have */
};

struct upload;

/* The owner sets the first four and zeroes the rest. */
struct upload {
    struct etcd *etcd;
    struct timer *timer; /* which calls upload_resume() */
    /* With a `failure` the entry may be there or not, and the next upload deletes it. */
    void (*ended)(struct upload *upload, const struct problem *failure);
    /* In place of `ended`: the term is over, or the journal is not as it was left. */
    void (*refused)(struct upload *upload);

    struct buffer entry;    /* for the owner to fill; it is empty again before `ended` */
    struct journal_key key; /* of the piece under way; at the end, of the last */
    size_t bytes;           /* that the entry adds to the journal */

    enum upload_kind kind;
    struct journal_key previous;
    struct journal_key abandoned; /* the last piece that an unfinished entry may have */
    size_t piece_bytes;
    int timeouts; /* in a row */
    bool was_smooth;
    double progressed;
    struct etcd_call call;
};

/* `key` gives the term and the sequence. `previous` must be in the journal, unless it is no key. */
void upload_start(struct upload *upload, enum upload_kind kind, struct journal_key key,
                  struct journal_key previous);
/* A timer_callback, whose context is the upload. */
void upload_resume(void *context);

/* Harmless while it is idle. */
void upload_cancel(struct upload *upload);

/* Opens a transaction on an upload's conditions. */
void journal_txn_begin(struct buffer *out, int64_t term, struct journal_key previous);

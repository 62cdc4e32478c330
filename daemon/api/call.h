/* One request, as a handler sees it, whatever its transport.
 *
 * A handler emits its reply into `out` and returns true, or fills in `problem` and returns false.
 * Dispatch has already checked the role, the names and If-Match, and applies `fields` afterwards. A
 * write runs in a transaction that is rolled back if it fails, or if a later request of its batch
 * does: so it may change nothing but the world. */
#pragma once

#include "daemon/api/options.h"
#include "daemon/api/peer.h"
#include "daemon/model/world.h"
#include "protocol/base/buffer.h"
#include "protocol/json/read.h"

struct services;
struct call;
struct task;

typedef bool call_handler(struct call *call);

/* A reply that is not JSON from `out`. Its memory must last as long as the daemon serves, or
 * until `release` is called. */
struct raw_body {
    const char *content_type;
    const void *bytes; /* NULL to send `out` all the same */
    size_t size;       /* for a 304, that of the body which is left out; 0 if it is not known */
    const char *const *headers;   /* name, value, name, value, NULL; or NULL */
    void (*release)(void *owner); /* or NULL */
    void *owner;
};

/* An empty name stands for the names and labels of all the documents of the kind. */
struct document_key {
    enum document_kind kind;
    char name[NAME_SIZE];
};

/* What a call has asked for, each key once. */
struct read_set {
    struct document_key *keys;
    size_t count, capacity;
};

struct call {
    struct services *services;
    struct world *world;
    double now;

    enum document_kind kind; /* of the document that `name` names */
    const char *name;        /* the path's {name}, else "" */
    const char *part;        /* its {display}, else "" */
    const char *tail;        /* its decoded rest, where the route ends in *, else "" */
    const char *url;         /* as the caller spelled it */
    const struct options *options;
    struct reader body; /* reports into `problem`; an absent body has no members */
    const char *client; /* the caller's name, or NULL */
    enum role role;
    struct peer *peer; /* NULL unless it came over a WebSocket */
    bool live;         /* nobody reads the reply, so the handler need not emit one */
    bool accepts_gzip;

    int status;         /* starts as 200 */
    uint64_t rev;       /* for the ETag; 0 for none */
    struct buffer *out; /* may hold the start of a message already */
    struct raw_body raw;
    struct problem problem;

    bool in_transaction;
    bool
        commits_anyway; /* set by a handler that fails, but whose change stands unless in a batch */
    bool is_dry_run;    /* set by a handler whose transaction is to be rolled back all the same */
    /* Outside a transaction, a handler that is ROUTE_ALONE may leave the rest of its reply to this.
     */
    struct task *task;
    call_handler *resume;
    uint64_t token;
    struct read_set *reads; /* NULL unless a subscription makes the call */
};

/* Finds a document, or returns NULL with a 404. A GET handler must read through this: what it asks
 * for, found or not, is what a subscription to its URL follows. */
const void *call_find(struct call *call, enum document_kind kind, const char *name);

/* Makes a subscription follow a key without looking it up. */
void call_follow(struct call *call, enum document_kind kind, const char *name);

/* The document that the path names. */
const void *call_subject(struct call *call);

/* world_put(), or a problem if the world has no room for it. Takes over the reference either way.
 * A new name makes the status 201. */
bool call_put(struct call *call, struct document *document);

/* Puts off the reply; the handler then returns true without emitting. Each time the subject changes
 * or goes, `resume` is called outside any transaction, with no body and with `token` in the call.
 * It replies like any handler, or defers again. */
void call_defer(struct call *call, call_handler *resume, uint64_t token);

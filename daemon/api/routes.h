/* The one table of routes, for every transport. */
#pragma once

#include "daemon/api/call.h"

enum method {
    METHOD_GET,
    METHOD_PUT,
    METHOD_PATCH,
    METHOD_POST,
    METHOD_DELETE
};

/* In that order, and ended by NULL. */
extern const char *const method_names[];

enum route_flag {
    ROUTE_WRITES = 1 << 0, /* runs in a transaction, and is answered once that is saved */
    ROUTE_NEEDS_BODY = 1 << 1,
    ROUTE_ALONE = 1 << 2,      /* cannot be part of a batch */
    ROUTE_LOCKSTEP = 1 << 3,   /* only over a WebSocket */
    ROUTE_VIEWS = 1 << 4,      /* takes `stereo` and `displays` */
    ROUTE_OWN_FIELDS = 1 << 5, /* the handler applies `fields` */
    ROUTE_POLLED = 1 << 6,     /* a subscription is refreshed each second, not by changes */
    ROUTE_FILE = 1 << 7,       /* not JSON: only over HTTP, and the query is ignored */
    ROUTE_LARGE_BODY = 1 << 8,
    ROUTE_NO_TOPIC = 1 << 9,     /* a WebSocket can be opened on it, and subscribes to nothing */
    ROUTE_BATCH = 1 << 10,       /* writes only if a request inside it does */
    ROUTE_BLOB_BODY = 1 << 11,   /* HTTP turns the body's bytes into a blob's record */
    ROUTE_AHEAD = 1 << 12,       /* takes `ahead` and `ticks` */
    ROUTE_PHOTO_BODY = 1 << 17,  /* HTTP turns the body's bytes into the markers that they show */
    ROUTE_NO_VISITORS = 1 << 19, /* closed to them, though open to a viewer */
    ROUTE_EVENTS = 1 << 20,      /* takes `after`; a subscription is a stream, not a topic */
    ROUTE_PEER = 1 << 21,        /* only over a WebSocket, and answered by its own daemon */
};

struct route {
    enum method method;
    const char *pattern; /* segments: literal, {name}, {display}, or a last * for the rest */
    call_handler *handler;
    enum role role;
    unsigned flags;
    enum document_kind kind;   /* of the documents that it concerns, if any */
    const char *const *fields; /* what `fields` may name; NULL if it takes no such option */
};

/* Ended by a row with no pattern. */
extern const struct route routes[];

/* Emits every route, query option and problem code, as one object. */
void routes_describe(struct buffer *out);

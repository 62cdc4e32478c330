/* Calls to etcd's JSON gateway, through libcurl on the loop. A member that fails is left for the
 * next in the list. */
#pragma once

#include <jansson.h>
#include <uv.h>

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

struct etcd;

/* Either `reply` or `failure` is NULL. PROBLEM_STORAGE and PROBLEM_TOO_LARGE are refusals.
 * PROBLEM_TIMEOUT and PROBLEM_UNAVAILABLE leave the outcome unknown, and are worth another try. */
typedef void etcd_callback(void *context, const json_t *reply, const struct problem *failure);

/* Holds one call at a time. `struct etcd_call call = {0}` is an idle one. */
struct etcd_call {
    struct etcd *etcd;
    void *transfer; /* NULL while idle */
    size_t endpoint;
    struct buffer request;
    struct buffer response;
    etcd_callback *callback;
    void *context;
};

/* `urls` is comma-separated. */
struct etcd *etcd_create(uv_loop_t *loop, const char *urls, struct problem *problem);
/* No call may be in progress. */
void etcd_destroy(struct etcd *etcd);

/* Posts `body`, which it takes over, to a path such as "kv/txn". The callback never comes from
 * inside this call, and may start the next. */
void etcd_post(struct etcd *etcd, struct etcd_call *call, const char *path, struct buffer *body,
               double timeout, etcd_callback *callback, void *context);

/* etcd keeps every version until it is told otherwise. If this fails, the next one covers it. */
void etcd_compact(struct etcd *etcd, int64_t revision);

/* Harmless on an idle call. etcd may still carry it out. */
void etcd_cancel(struct etcd_call *call);

/* Calls to etcd's JSON gateway, through libcurl on the loop. A member that fails is left for the
 * next in the list. */
#pragma once

#include <jansson.h>
#include <uv.h>

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

struct etcd;

/* Either `reply` or `failure` is NULL. A failure of kind PROBLEM_UNAVAILABLE leaves the outcome
 * unknown, and is worth another try; PROBLEM_STORAGE is etcd's own refusal. */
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

/* Harmless on an idle call. etcd may still carry it out. */
void etcd_cancel(struct etcd_call *call);

/* The steps that every request takes, whether it comes alone, in a batch or from a subscription. */
#pragma once

#include "daemon/api/services.h"

/* Finds the route and checks that the caller may use it. Finish the target either way. */
bool dispatch_resolve(struct target *target, const struct request *request,
                      const struct options *inherited, struct problem *problem);

void dispatch_prepare(struct call *call, struct services *services, const struct request *request,
                      const struct target *target, struct buffer *out);

/* Checks the body and the preconditions, and runs the route's handler. For a write, the caller has
 * opened a transaction. */
bool dispatch_run(struct call *call, const struct request *request, const struct route *route);

/* Runs `handler` in place of the route's own, and applies `fields` to what it emits. */
bool dispatch_handle(struct call *call, const struct route *route, call_handler *handler);

/* A call as JSON, over a WebSocket or in a batch: method, path, body and if_rev. */
struct envelope {
    struct request request;
    char tag[32];
};

/* For read_only_any(). */
extern const char *const envelope_fields[];

/* Fills in the request's method, URL, body and preconditions, which point into `object`. */
bool envelope_read(struct envelope *envelope, const struct reader *object);

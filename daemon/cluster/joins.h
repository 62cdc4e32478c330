/* The lockstep joins of this daemon's clients, kept so that they can be made again with each new
 * leader, and a node need not notice the change. */
#pragma once

#include "daemon/api/api.h"

enum join_outcome {
    JOIN_NONE, /* the request is something else */
    JOIN_KEPT, /* the response is one that will do while there is no leader */
    JOIN_REFUSED,
};

/* `joins` is a list head. Takes note if the resolved request is a valid join or leave. */
enum join_outcome joins_note(struct list *joins, struct api *api, const struct request *request,
                             struct exchange *exchange);
void joins_forget(struct list *joins, const struct peer *peer);

/* Submits each again. */
void joins_repeat(struct list *joins, struct api *api);

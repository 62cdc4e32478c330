/* The lockstep joins of this daemon's clients, kept so that they can be made again with each new
 * leader, and a node need not notice the change. */
#pragma once

#include "daemon/api/api.h"

/* `joins` is a list head. Takes note if the resolved request is a join or a leave. */
void joins_note(struct list *joins, const struct request *request, const struct target *target);
void joins_forget(struct list *joins, const struct peer *peer);

/* Submits each again. */
void joins_repeat(struct list *joins, struct api *api);

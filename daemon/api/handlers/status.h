/* The lists of `nodes`, for a cluster to pass between its daemons. */
#pragma once

#include "daemon/api/services.h"

enum node_list {
    LIST_NODES,
    LIST_INPUTS,
    LIST_OUTPUTS
};

/* In that order, and ended by NULL. */
extern const char *const node_list_names[];

/* Adds this daemon's own items to an open array. */
void status_emit_own(const struct services *services, enum node_list list, struct buffer *out);

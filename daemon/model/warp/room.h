/* The surfaces of one rig, made when they are first needed and kept from one version to the next.
 * One thread at a time may use it. */
#pragma once

#include <stdatomic.h>

#include "daemon/model/warp/surface.h"
#include "protocol/base/map.h"

/* `struct room room = {0}` is empty. */
struct room {
    const struct display_set *set;
    bool blend;
    struct vec3 viewpoint;
    struct map surfaces; /* by name */
    double black_target; /* the brightest black, where most projectors overlap */
    uint64_t black_key;  /* of what that was worked out from */
    /* Any thread may set it. Long work then ends early, with a wrong result. */
    atomic_bool is_abandoned;
};

/* Starts on a version of the rig. It borrows `set` until the next call. */
void room_enter(struct room *room, const struct display_set *set, bool blend);

/* Leaves it empty. */
void room_finish(struct room *room);

/* `named` is one of the set. NULL on a problem. */
struct surface *room_surface(struct room *room, const struct named_display *named,
                             struct problem *problem);

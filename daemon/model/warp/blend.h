/* Where displays overlap: each one's share of the light, and the lift that evens out their black.
 */
#pragma once

#include "daemon/model/warp/room.h"

/* A display, and the others that may light the same places. */
struct overlap {
    const struct room *room;
    const struct surface *own;
    size_t count;
    const struct surface **others;
    uint64_t key; /* of all that its map depends on */
};

/* For the blend it has no others unless the rig blends. For the black it has those with a
 * `black_level`. Finish the overlap whether or not these succeed. */
bool overlap_for_blend(struct overlap *overlap, struct room *room, const struct surface *own,
                       struct problem *problem);
bool overlap_for_black(struct overlap *overlap, struct room *room, const struct surface *own,
                       struct problem *problem);
void overlap_finish(struct overlap *overlap);

/* The display's share at a point of its output, or -1 where it shows nothing. The shares of all
 * displays at one place sum to 1. */
double blend_share(const struct overlap *overlap, struct vec2 output);

/* Both leave `map` empty if it would change nothing. */
void blend_map(const struct overlap *overlap, struct image *map);
void black_map(const struct overlap *overlap, struct image *map);

/* Where the displays of a rig meet. Each edge counts only its nearest neighbour in its space. */
#pragma once

#include "daemon/model/rig/display_set.h"

struct seam {
    size_t first, second; /* places in the set; `first` is the lower */
    double gap;           /* negative for an overlap; in the unit of the displays' space */
};

struct seams {
    size_t count;
    struct seam items[]; /* sorted, with each pair once */
};

/* Searched for once, and kept with the set. Only for the loop's thread. */
const struct seams *seams_of(const struct display_set *set);

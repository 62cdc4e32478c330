#pragma once

#include "daemon/model/rig/display_set.h"
#include "protocol/json/read.h"

/* The displays that a `layout` stands for, as a new set; or NULL on a problem. `aspect` becomes the
 * rig's: that of a wall, else 0. */
struct display_set *layout_read(const struct reader *layout, double *aspect);

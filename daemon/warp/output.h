/* What a node needs to draw one display: its passes, its mesh and its maps. */
#pragma once

#include "daemon/model/rig/display_set.h"
#include "daemon/warp/products.h"
#include "protocol/base/map.h"

/* Takes a rig's outputs from one set of displays to the next. Either may be NULL. */
void outputs_follow(struct map *outputs, struct products *products,
                    const struct display_set *before, const struct display_set *after);

/* The `warp` of a display in JSON. */
#pragma once

#include "daemon/model/rig/warp.h"
#include "daemon/model/world.h"
#include "protocol/base/buffer.h"
#include "protocol/json/read.h"

/* Merges the display's member `warp` into `*warp`, which is released if it is replaced. One that
 * changes nothing becomes NULL. `world` has the meshes and maps. */
bool warp_read(const struct reader *display, const struct world *world, const struct warp **warp);

/* Leaves out the members that have their defaults. */
void warp_emit(struct buffer *out, const char *key, const struct warp *warp);

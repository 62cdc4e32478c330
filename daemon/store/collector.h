/* Deletes each blob that no rig has used for ten minutes. The delay leaves time to write the rig
 * after an upload, and to undo a change. It starts afresh with each run and each leader. */
#pragma once

#include <uv.h>

#include "daemon/base/clock.h"
#include "daemon/model/world.h"
#include "protocol/base/map.h"

struct collector;

struct collector *collector_create(uv_loop_t *loop, struct world *world, const struct clock *clock);
void collector_destroy(struct collector *collector);

/* Fills an empty map: from the name of each blob that is in use to a rig that uses it. */
void blobs_find_users(const struct world *world, struct map *users);

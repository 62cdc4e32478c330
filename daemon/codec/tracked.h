/* The member `tracked` of a rig and of its views. It is left out while the set is empty. */
#pragma once

#include "daemon/codec/geometry.h"
#include "daemon/model/rig/tracked.h"
#include "protocol/geometry/display.h"

/* Merges by name and then by field; null removes a thing, or all of them. */
bool tracked_read(const struct reader *body, struct tracked_set *set);

/* In rig space. */
void tracked_emit(struct buffer *out, const struct tracked_set *set);

/* In the world. Each quaternion is what a camera that pointed the same way would have. */
void tracked_emit_in_world(struct buffer *out, const struct tracked_set *set,
                           const struct mount *mount, enum world_axes axes);

/* The `displays` of a rig in JSON. They are in rig space, whatever axes the caller uses. */
#pragma once

#include "daemon/model/rig/display_set.h"
#include "daemon/model/world.h"
#include "protocol/json/display_shape.h"

/* A new set: `base` with the members of `displays` merged in by name, and each of those field by
 * field. null removes one. `world` has the meshes and maps. Returns NULL on a problem. */
struct display_set *displays_read(const struct reader *displays, const struct display_set *base,
                                  const struct world *world);

void displays_emit(struct buffer *out, const char *key, const struct display_set *set);

/* Whether both are written alike. */
bool displays_match(const struct display_set *a, const struct display_set *b);

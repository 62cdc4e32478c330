/* The `displays` of a rig in JSON. They are in rig space, whatever axes the caller uses. */
#pragma once

#include "daemon/model/rig/display_set.h"
#include "daemon/model/world.h"
#include "protocol/base/buffer.h"
#include "protocol/json/read.h"

const char *display_type_name(enum display_type type);

/* A new set: `base` with the members of `displays` merged in by name, and each of those field by
 * field. null removes one. `world` has the meshes and maps. Returns NULL on a problem. */
struct display_set *displays_read(const struct reader *displays, const struct display_set *base,
                                  const struct world *world);

void displays_emit(struct buffer *out, const char *key, const struct display_set *set);

/* Whether both are written alike. */
bool displays_match(const struct display_set *a, const struct display_set *b);

/* Whether the display is within the bounds that display.h sets. `reader` is blamed if not. */
bool display_check(const struct reader *reader, const struct display *display);

/* The member `pixels`; null gives zeros. */
bool read_pixels(const struct reader *reader, int pixels[2]);
/* Leaves out zeros. */
void emit_pixels(struct buffer *out, const int pixels[2]);

/* A point in rig space. */
bool read_rig_point(const struct reader *reader, const char *key, struct vec3 *point);

/* A display's type and shape in JSON. They are in rig space, whatever axes the caller uses. */
#pragma once

#include "protocol/base/buffer.h"
#include "protocol/geometry/display.h"
#include "protocol/json/read.h"

const char *display_type_name(enum display_type type);

/* A display that is new, or changes its type, starts afresh and must be given in full. */
bool display_shape_read(const struct reader *reader, bool is_new, struct display *display);
/* The members that belong to its type. */
void display_shape_emit(struct buffer *out, const struct display *display);

/* Whether the display is within the bounds that display.h sets. `reader` is blamed if not. */
bool display_check(const struct reader *reader, const struct display *display);

/* The member `pixels`; null gives zeros. */
bool read_pixels(const struct reader *reader, int pixels[2]);
/* Leaves out zeros. */
void emit_pixels(struct buffer *out, const int pixels[2]);

/* A point in rig space. */
bool read_rig_point(const struct reader *reader, const char *key, struct vec3 *point);

/* A preset as callers read and write it. Its records are behind preset_codec. */
#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/preset.h"

/* Finds the preset that the member `preset` names, or fails with a 404. */
bool preset_find(const struct reader *body, const struct world *world,
                 const struct preset **preset);

/* Applies a write to `preset`, which holds what stays unless it is given. `current` may be NULL.
 * The camera that `from` names is taken as it is at `now`. */
bool preset_read(const struct reader *body, enum world_axes axes, const struct world *world,
                 double now, const struct preset *current, struct preset *preset);

/* Adds `order` to an open object, if the document is a preset that has one. */
void preset_emit_order(struct buffer *out, const struct document *document);

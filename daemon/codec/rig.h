/* A rig in JSON. Its numbers are in rig space, whatever axes the caller uses. */
#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/rig/rig.h"

/* Applies a write, but for its label, to `rig`: a copy for a PATCH, a new one for a PUT. `current`
 * is the version in the world, or NULL. After a problem `rig` is only good for releasing. */
bool rig_read(const struct reader *body, const struct world *world, const struct rig *current,
              struct rig *rig);

/* Refuses a rig whose camera is not in the world. */
bool rig_check_camera(const struct rig *rig, const struct world *world, struct problem *problem);

/* Every stored member but the header and `displays`, into an open object. */
void rig_emit_settings(struct buffer *out, const struct rig *rig);

/* Nothing if the rig was never aligned. */
void rig_emit_before_alignment(struct buffer *out, const struct rig *rig);

/* Applies the `change` of a solved alignment to a copy of the rig, keeps what it replaces, and ends
 * the markers. */
bool rig_read_alignment(const struct reader *body, const struct world *world,
                        const struct rig *current, struct rig *rig);

/* Takes that back in a copy of `current`. The body has no members. */
bool rig_read_undo(const struct reader *body, const struct rig *current, struct rig *rig);

/* The pose and projection fields that cameras, presets and the keys of paths share. None of the
 * readers looks for unknown members at the top: the caller does, with `shot_fields`. */
#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/shot.h"
#include "protocol/geometry/globe.h"

/* Every member that shot_read() takes, up to a NULL. */
extern const char *const shot_fields[];

/* Whether the object has any of them. */
bool shot_is_given(const struct reader *body);

/* Applies a write to `shot`, which holds what stays unless it is given: the present shot for a
 * PATCH, the default for a PUT. Where fields disagree, those that equal `current` give way; it may
 * be `shot` itself, or NULL if nothing may give way. On failure `shot` is untouched. */
bool shot_read(const struct reader *body, enum world_axes axes, const struct globe *globe,
               const struct shot *current, struct shot *shot);

/* eye, center, up, distance, yaw, pitch, roll, quaternion and projection, into an open object. */
void shot_emit(struct buffer *out, const struct shot *shot, enum world_axes axes,
               const struct globe *globe);

/* Adds `warnings` to an open object if the shot deserves any. */
void shot_emit_warnings(struct buffer *out, const struct shot *shot);

/* The members of a record, which read back bit for bit. So their angles are always the world's. */
void shot_emit_record(struct buffer *out, const struct shot *shot);
bool shot_read_record(const struct reader *record, enum record_form form, struct shot *shot);

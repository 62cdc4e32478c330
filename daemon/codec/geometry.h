/* Vectors, rotations and matrices in JSON, converted between our axes and the caller's. The readers
 * work like those of read.h. Pass AXES_Y_UP for what is not in the caller's world. */
#pragma once

#include "protocol/base/buffer.h"
#include "protocol/geometry/view.h"
#include "protocol/json/read.h"

/* Refuses coordinates so large that a matrix could overflow. */
bool read_vec3(const struct reader *reader, const char *key, enum world_axes axes,
               struct vec3 *value);

/* Any length but zero is accepted, and made 1. */
bool read_quat(const struct reader *reader, const char *key, enum world_axes axes,
               struct quat *value);

void emit_vec3(struct buffer *out, const char *key, struct vec3 value, enum world_axes axes);
void emit_quat(struct buffer *out, const char *key, struct quat value, enum world_axes axes);

/* left, right, bottom, top, near, far, orthographic and, if it is oblique, shear and plane. */
void emit_frustum(struct buffer *out, const char *key, const struct frustum *frustum);

/* view_matrix, projection_matrix and view_projection_matrix, into an open object. */
void emit_view_matrices(struct buffer *out, const struct view *view,
                        const struct conventions *conventions);

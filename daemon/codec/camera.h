/* A camera as callers read and write it. Its records are behind camera_codec. */
#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/camera.h"

/* Applies a write to `camera`: a copy of `current` for a PATCH, a new one for a PUT. `current` is
 * NULL if there is none. On failure `camera` is half edited and must be released. */
bool camera_read(const struct reader *body, enum world_axes axes, const struct camera *current,
                 struct camera *camera);

/* The document's members, into an open object. `aspect`, unless 0, shapes only the matrices, so
 * that a reader's window is never written back into the camera. */
void camera_emit(struct buffer *out, const struct camera *camera,
                 const struct conventions *conventions, double aspect);

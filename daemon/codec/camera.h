/* A camera as callers read and write it. Its records are behind camera_codec. */
#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/camera.h"

/* The members that shot_emit() gives. */
#define SHOT_EMITTED_NAMES                                                                 \
    "eye", "center", "up", "distance", "yaw", "pitch", "roll", "quaternion", "projection", \
        "latitude", "longitude", "height"

/* The members that a camera's document can have besides those of every document and of a shot. */
#define CAMERA_FIELD_NAMES                                                                 \
    "source", "cut", "view_matrix", "projection_matrix", "view_projection_matrix", "data", \
        "clock", "globe", "limits", "smoothing", "motion", "preset", "lock", "warnings",   \
        "cancelled", "visitors", "turn_seconds", "turns", "idle"

/* A PUT or a PATCH. */
struct camera_write {
    const struct reader *body;
    enum world_axes axes;
    const struct world *world;    /* for presets */
    const struct camera *current; /* as callers last saw it; NULL if there is none */
    double now;
    bool replaces; /* what is not given goes back to its default */
    bool is_live;
};

/* Applies it to `camera`: a new one, or a copy of the current one that has been advanced to `now`.
 * On failure `camera` is half edited and must be released. */
bool camera_read(const struct camera_write *write, struct camera *camera);

/* The document's members, into an open object. `aspect`, unless 0, shapes only the matrices, so
 * that a reader's window is never written back into the camera. */
void camera_emit(struct buffer *out, const struct camera *camera,
                 const struct conventions *conventions, double aspect);

/* The pose half of shot.h, which states the contract. */
#pragma once

#include "daemon/codec/geometry.h"
#include "protocol/geometry/globe.h"

/* In the order of enum pose_field. */
#define POSE_FIELD_NAMES                                                                        \
    "eye", "center", "position", "up", "normal", "distance", "yaw", "pitch", "roll", "azimuth", \
        "elevation", "twist", "quaternion", "view", "latitude", "longitude", "height"

bool pose_read(const struct reader *body, enum world_axes axes, const struct globe *globe,
               const struct pose *current, struct pose *pose);
void pose_emit(struct buffer *out, const struct pose *pose, enum world_axes axes,
               const struct globe *globe);

/* A record leaves out an `up` that is provisional. pose_read() reads it back exactly, and checks
 * it; pose_read_trusted() takes what the daemon itself wrote at its word. */
void pose_emit_record(struct buffer *out, const struct pose *pose);
bool pose_read_trusted(const struct reader *record, struct pose *pose);

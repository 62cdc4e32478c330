/* SGCT's ways to write vectors, rotations and flat projections. As in read.h, an absent member
 * leaves the target as it is. */
#pragma once

#include "protocol/geometry/display.h"
#include "protocol/geometry/quat.h"
#include "protocol/json/read.h"

bool sgct_read_pair(const struct reader *reader, const char *key, double pair[2]);
bool sgct_read_vector(const struct reader *reader, const char *key, struct vec3 *vector);

/* The member "orientation": a quaternion, or yaw, pitch and roll. */
bool sgct_read_orientation(const struct reader *reader, struct quat *orientation);

/* A ProjectionPlane and a PlanarProjection. */
bool sgct_read_plane(const struct reader *projection, struct screen *screen);
bool sgct_read_planar(const struct reader *projection, struct screen *screen);

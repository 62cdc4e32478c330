/* A planet at the origin, with its north pole along +Y and longitude 0 along +X. With Z up those
 * are the usual Earth-centred axes. A pose stays in the world's terms; to use the local vertical it
 * is taken into a flat frame that touches the planet, and back. */
#pragma once

#include "protocol/geometry/pose.h"

/* All zeros is a flat world. */
struct globe {
    double radius; /* at the equator */
    double flattening;
};

#define GLOBE_WGS84 ((struct globe){6378137, 1 / 298.257223563})

/* Degrees: several times the roll that the Earth's flattening can cause. */
#define GLOBE_STRAY_ROLL 1

static inline bool globe_is_set(const struct globe *globe) {
    return globe->radius > 0;
}

static inline bool globe_equal(const struct globe *a, const struct globe *b) {
    return a->radius == b->radius && a->flattening == b->flattening;
}

/* Geodetic. At a pole the longitude is 0. */
struct place {
    double latitude, longitude, height;
};

struct place globe_place(const struct globe *globe, struct vec3 point);
struct vec3 globe_point(const struct globe *globe, struct place place);

/* The point at that height where the unit vector `vertical` is up. */
struct vec3 globe_point_under(const struct globe *globe, struct vec3 vertical, double height);

/* Whether the point is so far inside that the surface above it means nothing to it. */
bool globe_is_deep(const struct globe *globe, struct vec3 point);

/* How far the ray goes to the surface from outside, or 0 if it misses. */
double globe_range(const struct globe *globe, struct vec3 from, struct vec3 direction);

struct local_frame {
    struct vec3 origin;
    struct quat rotation; /* takes X to the east, Y up and -Z to the north */
};

/* A deep point has the world's axes, so an orbit about the planet's middle keeps north up. */
struct local_frame globe_frame(const struct globe *globe, struct vec3 origin);

struct vec3 frame_to_local(const struct local_frame *frame, struct vec3 point);
struct pose frame_pose_to_local(const struct local_frame *frame, const struct pose *pose);
/* Its `up` is the frame's vertical if it is level, and else its own. */
struct pose frame_pose_to_world(const struct local_frame *frame, const struct pose *local);

/* Yaw, pitch and roll from the north and the horizon at the eye; in a flat world, the pose's own.
 */
struct angles globe_angles(const struct globe *globe, const struct pose *pose);

/* The pose with those angles. */
struct pose globe_pose_at_eye(const struct globe *globe, struct vec3 eye, struct angles angles,
                              double distance);

/* frame_pose_to_world() from a frame at the center. The verticals at the eye and at the center of a
 * flattened planet lie in no one plane, which would roll the horizon a little. So a roll that comes
 * out near `roll` is made exactly that. */
struct pose globe_pose_from_center(const struct globe *globe, const struct local_frame *frame,
                                   const struct pose *local, double roll);

/* A frame's turn, in its own axes, when it is carried `arc` radians along the level unit vector
 * `direction` without being spun. */
struct quat globe_carry(struct vec3 direction, double arc);

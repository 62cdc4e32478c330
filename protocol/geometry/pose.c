#include "protocol/geometry/pose.h"

#include "protocol/geometry/scalar.h"

/* Degrees of roll that still count as level: what a quaternion in single precision may be off. */
static const double level_roll = 2e-5;

struct pose pose_default(void) {
    return (struct pose){.eye = {0, 0, 10}, .up = WORLD_UP, .distance = 10};
}

/* Fills in all but the eye and the center, and gives the way from the center to the eye. */
static struct vec3 orient(struct pose *pose, struct angles angles, double distance) {
    pose->distance = distance;
    pose->angles = (struct angles){wrap_degrees(angles.yaw), wrap_degrees(angles.pitch),
                                   wrap_degrees(angles.roll)};
    struct basis basis = pose_basis(pose);
    bool level = fabs(pose->angles.roll) < level_roll;
    bool upright = fabs(pose->angles.pitch) < 90 && !directions_are_parallel(basis.back, WORLD_UP);
    pose->up = level && upright ? WORLD_UP : basis.up;
    pose->up_is_provisional = level && !upright;
    return vec3_scale(basis.back, distance);
}

struct pose pose_at_eye(struct vec3 eye, struct angles angles, double distance) {
    struct pose pose = {.eye = eye};
    pose.center = vec3_sub(eye, orient(&pose, angles, distance));
    return pose;
}

struct pose pose_around_center(struct vec3 center, struct angles angles, double distance) {
    struct pose pose = {.center = center};
    pose.eye = vec3_add(center, orient(&pose, angles, distance));
    return pose;
}

struct pose pose_look_at(struct vec3 eye, struct vec3 center, struct vec3 up, double pole_yaw) {
    struct vec3 back = vec3_sub(eye, center);
    return (struct pose){
        .eye = eye,
        .center = center,
        .up = up,
        .distance = vec3_length(back),
        .angles = angles_from_back_and_up(back, up, pole_yaw),
    };
}

struct pose pose_translated(const struct pose *pose, struct vec3 offset) {
    struct pose moved = *pose;
    moved.eye = vec3_add(pose->eye, offset);
    moved.center = vec3_add(pose->center, offset);
    return moved;
}

struct vec3 pose_lasting_up(const struct pose *pose) {
    return pose->up_is_provisional ? WORLD_UP : pose->up;
}

struct basis pose_basis(const struct pose *pose) {
    return basis_from_angles(pose->angles);
}

struct quat pose_quaternion(const struct pose *pose) {
    return quat_from_angles(pose->angles);
}

bool pose_looks_along_up(const struct pose *pose) {
    return directions_are_parallel(pose_basis(pose).back, pose->up);
}

bool pose_equal(const struct pose *a, const struct pose *b) {
    return vec3_equal(a->eye, b->eye) && vec3_equal(a->center, b->center) &&
           vec3_equal(a->up, b->up) && a->distance == b->distance &&
           a->angles.yaw == b->angles.yaw && a->angles.pitch == b->angles.pitch &&
           a->angles.roll == b->angles.roll && a->up_is_provisional == b->up_is_provisional;
}

bool point_is_in_bounds(struct vec3 point) {
    return vec3_is_finite(point) && vec3_extent(point) <= GEOMETRY_LARGEST;
}

bool pose_is_valid(const struct pose *pose) {
    return point_is_in_bounds(pose->eye) && point_is_in_bounds(pose->center) &&
           !vec3_equal(pose->eye, pose->center) && is_usable_size(pose->distance) &&
           vec3_is_finite(pose->up) && vec3_extent(pose->up) > 0 &&
           isfinite(pose->angles.yaw + pose->angles.pitch + pose->angles.roll);
}

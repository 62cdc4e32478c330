#include "protocol/geometry/globe.h"

#include "protocol/geometry/scalar.h"

static struct vec3 vertical_at(struct place place) {
    double sin_lat, cos_lat, sin_lon, cos_lon;
    sincos_degrees(place.latitude, &sin_lat, &cos_lat);
    sincos_degrees(place.longitude, &sin_lon, &cos_lon);
    return vec3(cos_lat * cos_lon, sin_lat, -cos_lat * sin_lon);
}

/* The square of the polar radius over the equatorial one. */
static double squash_of(const struct globe *globe) {
    return (1 - globe->flattening) * (1 - globe->flattening);
}

struct vec3 globe_point_under(const struct globe *globe, struct vec3 vertical, double height) {
    double squash = squash_of(globe);
    double reach = globe->radius / sqrt(1 - (1 - squash) * vertical.y * vertical.y);
    return vec3((reach + height) * vertical.x, (reach * squash + height) * vertical.y,
                (reach + height) * vertical.z);
}

struct vec3 globe_point(const struct globe *globe, struct place place) {
    return globe_point_under(globe, vertical_at(place), place.height);
}

/* Bowring's iteration on the reduced latitude. Three rounds reach full precision for any point that
 * is not deep. */
struct place globe_place(const struct globe *globe, struct vec3 point) {
    double ratio = 1 - globe->flattening;
    double bulge = globe->radius * (1 - ratio * ratio);
    double across = hypot(point.x, point.z);
    struct vec3 normal = vec3(across * ratio * ratio, point.y, 0);
    for (int round = 0; round < 3; round++) {
        struct vec3 reduced = vec3_normalize(vec3(normal.x, ratio * normal.y, 0));
        normal.x = fmax(across - bulge * reduced.x * reduced.x * reduced.x, 0);
        normal.y = point.y + bulge / ratio * reduced.y * reduced.y * reduced.y;
    }
    normal = vec3_normalize(normal);
    double surface = globe->radius * sqrt(1 - (1 - ratio * ratio) * normal.y * normal.y);
    return (struct place){
        .latitude = atan2_degrees(normal.y, normal.x),
        .longitude = across > 0 ? wrap_degrees(atan2_degrees(-point.z, point.x)) : 0,
        .height = across * normal.x + point.y * normal.y - surface,
    };
}

bool globe_is_deep(const struct globe *globe, struct vec3 point) {
    return vec3_length(point) < globe->radius / 2;
}

/* Stretched along Y, the planet is the unit sphere. */
double globe_range(const struct globe *globe, struct vec3 from, struct vec3 direction) {
    double stretch = 1 / (1 - globe->flattening);
    struct vec3 start = vec3_scale(vec3(from.x, from.y * stretch, from.z), 1 / globe->radius);
    struct vec3 way = vec3(direction.x, direction.y * stretch, direction.z);
    double outside = vec3_dot(start, start) - 1;
    double approach = -vec3_dot(start, way);
    double discriminant = approach * approach - vec3_dot(way, way) * outside;
    if (outside <= 1e-9 || approach <= 0 || discriminant < 0) {
        return 0;
    }
    return globe->radius * outside / (approach + sqrt(discriminant));
}

struct local_frame globe_frame(const struct globe *globe, struct vec3 origin) {
    if (globe_is_deep(globe, origin)) {
        return (struct local_frame){origin, QUAT_IDENTITY};
    }
    struct place place = globe_place(globe, origin);
    struct angles tilt = {.yaw = place.longitude + 90, .pitch = 90 - place.latitude};
    return (struct local_frame){origin, quat_from_angles(tilt)};
}

struct vec3 frame_to_local(const struct local_frame *frame, struct vec3 point) {
    return quat_rotate(quat_inverse(frame->rotation), vec3_sub(point, frame->origin));
}

static struct vec3 frame_to_world(const struct local_frame *frame, struct vec3 point) {
    return vec3_add(frame->origin, quat_rotate(frame->rotation, point));
}

struct pose frame_pose_to_local(const struct local_frame *frame, const struct pose *pose) {
    struct angles angles =
        quat_to_angles(quat_multiply(quat_inverse(frame->rotation), pose_quaternion(pose)));
    if (vec3_equal(frame->origin, pose->center)) {
        return pose_around_center(vec3(0, 0, 0), angles, pose->distance);
    }
    return pose_at_eye(frame_to_local(frame, pose->eye), angles, pose->distance);
}

struct pose frame_pose_to_world(const struct local_frame *frame, const struct pose *local) {
    return (struct pose){
        .eye = frame_to_world(frame, local->eye),
        .center = frame_to_world(frame, local->center),
        .up = quat_rotate(frame->rotation, pose_at_eye(local->eye, local->angles, 1).up),
        .distance = local->distance,
        .angles = quat_to_angles(quat_multiply(frame->rotation, pose_quaternion(local))),
    };
}

struct angles globe_angles(const struct globe *globe, const struct pose *pose) {
    if (!globe_is_set(globe)) {
        return pose->angles;
    }
    struct local_frame frame = globe_frame(globe, pose->eye);
    return frame_pose_to_local(&frame, pose).angles;
}

struct pose globe_pose_at_eye(const struct globe *globe, struct vec3 eye, struct angles angles,
                              double distance) {
    struct local_frame frame = globe_frame(globe, eye);
    struct pose local = pose_at_eye(vec3(0, 0, 0), angles, distance);
    return frame_pose_to_world(&frame, &local);
}

struct pose globe_pose_from_center(const struct globe *globe, const struct local_frame *frame,
                                   const struct pose *local, double roll) {
    struct pose pose = frame_pose_to_world(frame, local);
    struct angles angles = globe_angles(globe, &pose);
    if (globe_is_deep(globe, frame->origin) ||
        fabs(wrap_degrees(angles.roll - roll)) > GLOBE_STRAY_ROLL) {
        return pose;
    }
    angles.roll = roll;
    struct pose level = globe_pose_at_eye(globe, pose.eye, angles, pose.distance);
    level.center = pose.center;
    return level;
}

struct quat globe_carry(struct vec3 direction, double arc) {
    return quat_from_axis_angle(vec3_cross(WORLD_UP, direction), to_degrees(arc));
}

#include "daemon/model/motion/tween.h"

#include "daemon/model/motion/turn.h"
#include "protocol/geometry/scalar.h"

/* Minimises |eye's way + s (center's way - eye's way)| over s from 0 to 1. */
static double find_pivot(const struct pose *from, const struct pose *to) {
    struct vec3 eye_way = vec3_sub(to->eye, from->eye);
    struct vec3 spread = vec3_sub(vec3_sub(to->center, from->center), eye_way);
    double squared = vec3_dot(spread, spread);
    return squared > 0 ? fmin(fmax(-vec3_dot(eye_way, spread) / squared, 0), 1) : 1;
}

static struct vec3 pivot_point(const struct pose *pose, double pivot) {
    return pivot == 1 ? pose->center : vec3_lerp(pose->eye, pose->center, pivot);
}

static bool share_own_up(const struct pose *from, const struct pose *to) {
    return vec3_equal(from->up, to->up) && !directions_are_parallel(from->up, WORLD_UP) &&
           !pose_looks_along_up(from) && !pose_looks_along_up(to);
}

/* The rotation that takes the world's up to this one. */
static struct quat frame_of(struct vec3 up) {
    struct vec3 unit = vec3_normalize(up);
    struct vec3 axis = vec3_cross(WORLD_UP, unit);
    return quat_from_axis_angle(vec3_normalize(axis), atan2_degrees(vec3_length(axis), unit.y));
}

static struct angles angles_in_frame(const struct tween *tween, const struct pose *pose) {
    if (!tween->has_own_up) {
        return pose->angles;
    }
    return quat_to_angles(quat_multiply(quat_inverse(tween->up_frame), pose_quaternion(pose)));
}

static void plan_turn(struct tween *tween, const struct limits *limits) {
    const struct pose *from = &tween->flat_from;
    const struct pose *to = &tween->flat_to;
    double allowed_turn = 0;
    bool is_routed =
        limits_route_yaw(limits, globe_angles(&limits->globe, &tween->from.pose).yaw,
                         globe_angles(&limits->globe, &tween->to.pose).yaw, &allowed_turn);
    if (tween->course != TWEEN_FLAT) {
        /* The north itself turns on the way. */
        allowed_turn += wrap_degrees(to->angles.yaw - from->angles.yaw - allowed_turn);
    }
    tween->has_own_up = !is_routed && tween->course == TWEEN_FLAT && share_own_up(from, to);
    if (tween->has_own_up) {
        tween->up_frame = frame_of(from->up);
    }
    struct angles start = angles_in_frame(tween, from);
    struct angles end = angles_in_frame(tween, to);
    if (is_routed) {
        end.yaw = start.yaw + allowed_turn;
        end.roll = start.roll + wrap_degrees(end.roll - start.roll);
    } else {
        start = angles_rolled_at_pole(start, end.roll);
        end = angles_near(end, start);
    }
    tween->by_angles =
        is_routed || angles_share_roll(start, end) ||
        (tween->course != TWEEN_FLAT && fabs(end.roll - start.roll) < GLOBE_STRAY_ROLL);
    tween->start = start;
    tween->turn =
        (struct angles){end.yaw - start.yaw, end.pitch - start.pitch, end.roll - start.roll};
}

static void plan_course(struct tween *tween, const struct globe *globe) {
    const struct pose *from = &tween->from.pose;
    const struct pose *to = &tween->to.pose;
    double center_way = vec3_distance(from->center, to->center);
    if (2 * center_way < vec3_distance(from->eye, to->eye) &&
        4 * center_way < fmin(from->distance, to->distance)) {
        tween->course = TWEEN_ABOUT_CENTER;
        tween->frame = globe_frame(globe, to->center);
        tween->flat_from = frame_pose_to_local(&tween->frame, from);
        tween->flat_to = frame_pose_to_local(&tween->frame, to);
        tween->pivot = 1;
    } else {
        tween->course = TWEEN_ALONG_LEG;
        tween->leg = leg_between(globe, from, to, NULL);
        tween->flat_from = tween->leg.from;
        tween->flat_to = tween->leg.to;
        tween->pivot = 0;
    }
}

struct tween tween_between(const struct shot *from, const struct shot *to,
                           const struct limits *limits) {
    struct tween tween = {
        .from = *from,
        .to = *to,
        .flat_from = from->pose,
        .flat_to = to->pose,
        .first_lens = lens_of(from),
        .last_lens = lens_of(to),
        .pivot = find_pivot(&from->pose, &to->pose),
    };
    const struct globe *globe = &limits->globe;
    if (globe_is_set(globe) && !pose_equal(&from->pose, &to->pose) &&
        !globe_is_deep(globe, from->pose.eye) && !globe_is_deep(globe, to->pose.eye)) {
        plan_course(&tween, globe);
    }
    plan_turn(&tween, limits);
    return tween;
}

static struct angles angles_at(const struct tween *tween, double progress) {
    if (!tween->by_angles) {
        return quat_to_angles(quat_slerp(pose_quaternion(&tween->flat_from),
                                         pose_quaternion(&tween->flat_to), progress));
    }
    struct angles angles = {tween->start.yaw + tween->turn.yaw * progress,
                            tween->start.pitch + tween->turn.pitch * progress,
                            tween->start.roll + tween->turn.roll * progress};
    if (tween->has_own_up) {
        return quat_to_angles(quat_multiply(tween->up_frame, quat_from_angles(angles)));
    }
    return angles;
}

static struct pose pose_at(const struct tween *tween, double progress) {
    const struct pose *from = &tween->flat_from;
    const struct pose *to = &tween->flat_to;
    if (pose_equal(from, to)) {
        return *to;
    }
    struct angles angles = angles_at(tween, progress);
    double distance = from->distance * pow(to->distance / from->distance, progress);
    struct vec3 point =
        vec3_lerp(pivot_point(from, tween->pivot), pivot_point(to, tween->pivot), progress);
    struct pose pose;
    if (tween->pivot == 1) {
        pose = pose_around_center(point, angles, distance);
    } else {
        pose = pose_at_eye(point, angles, distance);
        pose = pose_translated(&pose, vec3_scale(vec3_sub(pose.eye, pose.center), tween->pivot));
    }
    if (tween->has_own_up && tween->by_angles && progress >= 0 && progress <= 1) {
        pose.up = to->up;
        pose.up_is_provisional = false;
    }
    return pose;
}

struct moment tween_at(const struct tween *tween, double progress) {
    if (progress == 0 || progress == 1) {
        return (struct moment){.shot = progress == 0 ? tween->from : tween->to};
    }
    struct lens lens;
    for (enum lens_channel channel = 0; channel < LENS_CHANNELS; channel++) {
        double share = channel < LENS_NEAR ? progress : fmin(fmax(progress, 0), 1);
        double first = tween->first_lens.channels[channel];
        lens.channels[channel] = first + (tween->last_lens.channels[channel] - first) * share;
    }
    struct pose pose = pose_at(tween, progress);
    struct moment moment = lens_apply(&lens, &pose, &tween->from, &tween->to);
    switch (tween->course) {
    case TWEEN_FLAT:
        break;
    case TWEEN_ABOUT_CENTER:
        moment.shot.pose = frame_pose_to_world(&tween->frame, &pose);
        break;
    case TWEEN_ALONG_LEG:
        moment.shot.pose = leg_place(&tween->leg, &pose, progress);
        break;
    }
    return moment;
}

enum anchor tween_anchor(const struct tween *tween) {
    return tween->pivot < 0.5 ? ANCHOR_EYE : ANCHOR_CENTER;
}

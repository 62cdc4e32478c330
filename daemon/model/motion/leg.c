/* The ground seems to pass at the speed over the height. The shortest way by that measure is van
 * Wijk and Nuij's "smooth and efficient zooming and panning", with rho = 1. As r runs evenly from
 * r0 to r1, the height is w0 cosh r0 / cosh r, and the ground covered w0 sinh(r - r0) / cosh r.
 * That is an arc of a circle, which for a long leg peaks at half its length. */
#include "daemon/model/motion/leg.h"

#include "protocol/geometry/scalar.h"

/* Of the radius: 64 m on the Earth. Below that a short walk would turn into a hop. */
static const double least_scale = 1e-5;

static struct pose flatten(struct quat frame, struct vec3 eye, const struct pose *pose) {
    struct quat rotation = quat_multiply(quat_inverse(frame), pose_quaternion(pose));
    return pose_at_eye(eye, quat_to_angles(rotation), pose->distance);
}

static struct quat frame_at_end(const struct leg *leg) {
    struct quat carry = globe_carry(leg->direction, leg->length / leg->globe.radius);
    return quat_normalize(quat_multiply(leg->frame, carry));
}

static void plan_climb(struct leg *leg) {
    double first = leg->scales[0] = fmax(leg->from.eye.y, least_scale * leg->globe.radius);
    double last = leg->scales[1] = fmax(leg->to.eye.y, least_scale * leg->globe.radius);
    double length = leg->length;
    if (length > 1e-9 * fmax(first, last)) {
        double rise = (last - first) * (last + first);
        leg->phases[0] = -asinh((rise + length * length) / (2 * first * length));
        leg->phases[1] = -asinh((rise - length * length) / (2 * last * length));
    }
}

struct leg leg_between(const struct globe *globe, const struct pose *from, const struct pose *to,
                       const struct leg *before) {
    struct leg leg = {.globe = *globe, .direction = {0, 0, -1}};
    if (before) {
        leg.frame = frame_at_end(before);
        leg.from = before->to;
    } else {
        leg.frame = globe_frame(globe, from->eye).rotation;
        leg.from = flatten(leg.frame, vec3(0, globe_place(globe, from->eye).height, 0), from);
    }
    leg.to = leg.from;
    if (!vec3_equal(from->eye, to->eye)) {
        struct vec3 vertical = quat_rotate(globe_frame(globe, to->eye).rotation, WORLD_UP);
        struct vec3 seen = quat_rotate(quat_inverse(leg.frame), vertical);
        double sine = hypot(seen.x, seen.z);
        /* Every way leads to the antipodes, so the camera goes where it faces. */
        leg.direction =
            sine > 1e-14
                ? vec3(seen.x / sine, 0, seen.z / sine)
                : vec3_scale(basis_from_angles((struct angles){.yaw = leg.from.angles.yaw}).back,
                             -1);
        leg.length = atan2(sine, seen.y) * globe->radius;
        leg.to.eye = vec3_step(leg.from.eye, leg.direction, leg.length);
        leg.to.eye.y = globe_place(globe, to->eye).height;
    }
    if (!pose_equal(from, to)) {
        leg.to = flatten(frame_at_end(&leg), leg.to.eye, to);
    }
    plan_climb(&leg);
    return leg;
}

struct pose leg_unroll(const struct leg *leg, const struct pose *flat) {
    struct vec3 offset = vec3_scale(vec3_sub(flat->eye, leg->from.eye), 1 / leg->globe.radius);
    struct vec3 aside = vec3_cross(leg->direction, WORLD_UP);
    struct quat carry = quat_multiply(globe_carry(leg->direction, vec3_dot(offset, leg->direction)),
                                      globe_carry(aside, vec3_dot(offset, aside)));
    struct local_frame frame = {.rotation = quat_multiply(leg->frame, carry)};
    frame.origin =
        globe_point_under(&leg->globe, quat_rotate(frame.rotation, WORLD_UP), flat->eye.y);
    struct pose local = pose_at_eye(vec3(0, 0, 0), flat->angles, flat->distance);
    return frame_pose_to_world(&frame, &local);
}

/* From straight down to the horizon. */
static double horizon_angle(const struct leg *leg, double height) {
    return asin(leg->globe.radius / (leg->globe.radius + height));
}

struct pose leg_place(const struct leg *leg, const struct pose *flat, double progress) {
    const double *phases = leg->phases;
    double growth = log(leg->scales[1] / leg->scales[0]);
    double steady = leg->scales[0] * exp(growth * progress);
    double risen = fabs(growth) > 1e-9 ? expm1(growth * progress) / expm1(growth) : progress;
    double covered = progress;
    double scale = steady;
    if (phases[0] != phases[1]) {
        double phase = phases[0] + (phases[1] - phases[0]) * progress;
        scale = leg->scales[0] * cosh(phases[0]) / cosh(phase);
        covered =
            sinh(phase - phases[0]) / sinh(phases[1] - phases[0]) * cosh(phases[1]) / cosh(phase);
    }
    struct pose pose = *flat;
    pose.eye = vec3_step(flat->eye, leg->direction, (covered - progress) * leg->length);
    pose.eye.y += (risen - progress) * (leg->to.eye.y - leg->from.eye.y) + scale - steady;
    pose.distance *= scale / steady;
    /* The camera tilts down as the horizon sinks, or it would see only the sky. */
    double tilt = horizon_angle(leg, scale) / horizon_angle(leg, steady);
    pose.angles.pitch += (pose.angles.pitch + 90) * (tilt - 1);
    return leg_unroll(leg, &pose);
}

double leg_seeming_length(const struct leg *leg) {
    if (leg->phases[0] == leg->phases[1]) {
        return fabs(log(leg->scales[1] / leg->scales[0]));
    }
    return fabs(leg->phases[1] - leg->phases[0]);
}

double leg_speed_share(const struct leg *leg, int end) {
    double straight = hypot(leg->length, leg->scales[1] - leg->scales[0]);
    bool travels = straight > 1e-6 * leg->scales[end];
    return travels ? fmin(leg->scales[end] * leg_seeming_length(leg) / straight, 1) : 1;
}

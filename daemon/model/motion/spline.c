#include "daemon/model/motion/spline.h"

#include <stdlib.h>

#include "daemon/model/motion/turn.h"
#include "protocol/base/alloc.h"

/* The weights of a segment's change and of the velocities at its two ends. */
struct hermite {
    double change, leaving, arriving;
};

static struct angles as_angles(struct vec3 v) {
    return (struct angles){v.x, v.y, v.z};
}

static struct knot knot_of(const struct shot *shot, struct angles angles, bool is_perspective) {
    struct knot knot = {
        .shot = shot,
        .angles = {angles.yaw, angles.pitch, angles.roll},
        .rotation = pose_quaternion(&shot->pose),
        .distance = log(shot->pose.distance),
        .lens = lens_of(shot),
    };
    if (is_perspective) {
        knot.lens.channels[LENS_HEIGHT] = log(projection_height_at(&shot->projection, 1));
    }
    return knot;
}

static void link_knots(struct knot *from, struct knot *to, double span) {
    const struct pose *start = &from->shot->pose;
    const struct pose *end = &to->shot->pose;
    if (quat_dot(from->rotation, to->rotation) < 0) {
        struct quat q = to->rotation;
        to->rotation = (struct quat){-q.x, -q.y, -q.z, -q.w};
    }
    from->span = span;
    from->by_angles = angles_share_roll(as_angles(from->angles), as_angles(to->angles));
    from->about_center =
        2 * vec3_distance(start->center, end->center) < vec3_distance(start->eye, end->eye);
}

/* Half a turn is as short either way, so an orbit goes on the way it came: azimuths of 0, 180 and
 * 360 are a circle. A pan is left to swing back, as from one side to the other and back. */
static void carry_orbit_on(const struct knot *from, struct knot *to) {
    double before = from->angles.x - from[-1].angles.x;
    double turn = to->angles.x - from->angles.x;
    if (from->about_center && fabs(fabs(turn) - 180) < 1e-6 && turn * before < 0) {
        to->angles.x -= copysign(360, turn);
    }
}

void spline_init(struct spline *spline, const struct shot *const *shots, const double *spans,
                 size_t segments, bool loop, bool is_paced) {
    *spline = (struct spline){must_alloc((segments + 1) * sizeof(struct knot)), segments, true};
    for (size_t i = 0; i <= segments; i++) {
        spline->is_perspective &= !projection_is_parallel(&shots[i]->projection);
    }
    struct angles angles = angles_rolled_at_pole(shots[0]->pose.angles, shots[1]->pose.angles.roll);
    spline->knots[0] = knot_of(shots[0], angles, spline->is_perspective);
    for (size_t i = 1; i <= segments; i++) {
        angles = angles_near(shots[i]->pose.angles, angles);
        spline->knots[i] = knot_of(shots[i], angles, spline->is_perspective);
        link_knots(&spline->knots[i - 1], &spline->knots[i], spans[i - 1]);
        if (i > 1) {
            carry_orbit_on(&spline->knots[i - 1], &spline->knots[i]);
            angles = as_angles(spline->knots[i].angles);
        }
    }
    knots_set_velocities(spline->knots, segments + 1, loop, is_paced);
}

void spline_finish(struct spline *spline) {
    free(spline->knots);
}

static struct hermite hermite_at(const struct knot *from, double share) {
    double rest = 1 - share;
    return (struct hermite){share * share * (3 - 2 * share), share * rest * rest * from->span,
                            -share * share * rest * from->span};
}

static double curve(const struct hermite *weights, double from, double to, double leaving,
                    double arriving) {
    return from + (to - from) * weights->change + leaving * weights->leaving +
           arriving * weights->arriving;
}

static struct vec3 curve3(const struct hermite *weights, struct vec3 from, struct vec3 to,
                          struct vec3 leaving, struct vec3 arriving) {
    struct vec3 point = vec3_step(vec3_lerp(from, to, weights->change), leaving, weights->leaving);
    return vec3_step(point, arriving, weights->arriving);
}

/* dq/dt = (spin / 2) q */
static struct quat rotation_velocity(const struct knot *knot) {
    struct vec3 half = vec3_scale(knot->velocity.spin, 0.5);
    return quat_multiply((struct quat){half.x, half.y, half.z, 0}, knot->rotation);
}

static struct angles angles_at(const struct knot *from, const struct hermite *weights) {
    const struct knot *to = from + 1;
    if (from->by_angles) {
        return as_angles(
            curve3(weights, from->angles, to->angles, from->velocity.angles, to->velocity.angles));
    }
    struct quat a = from->rotation;
    struct quat b = to->rotation;
    struct quat leaving = rotation_velocity(from);
    struct quat arriving = rotation_velocity(to);
    return quat_to_angles(quat_normalize((struct quat){
        curve(weights, a.x, b.x, leaving.x, arriving.x),
        curve(weights, a.y, b.y, leaving.y, arriving.y),
        curve(weights, a.z, b.z, leaving.z, arriving.z),
        curve(weights, a.w, b.w, leaving.w, arriving.w),
    }));
}

static struct vec3 free_eye_at(const struct knot *from, const struct hermite *weights) {
    const struct knot *to = from + 1;
    return curve3(weights, from->shot->pose.eye, to->shot->pose.eye, from->velocity.eye,
                  to->velocity.eye);
}

static struct pose pose_at(const struct knot *from, const struct hermite *weights) {
    const struct knot *to = from + 1;
    struct angles angles = angles_at(from, weights);
    double growth = curve(weights, 0, to->distance - from->distance, from->velocity.distance,
                          to->velocity.distance);
    double distance = from->shot->pose.distance * exp(growth);
    if (!from->about_center) {
        return pose_at_eye(free_eye_at(from, weights), angles, distance);
    }
    struct vec3 center = curve3(weights, from->shot->pose.center, to->shot->pose.center,
                                from->velocity.center, to->velocity.center);
    return pose_around_center(center, angles, distance);
}

struct moment spline_at(const struct spline *spline, size_t segment, double share) {
    const struct knot *from = &spline->knots[segment];
    const struct knot *to = from + 1;
    if (share <= 0 || share >= 1 || shot_equal(from->shot, to->shot)) {
        return (struct moment){.shot = share <= 0 ? *from->shot : *to->shot};
    }
    struct hermite weights = hermite_at(from, share);
    struct pose pose = pose_at(from, &weights);
    struct lens lens;
    for (enum lens_channel i = 0; i < LENS_CHANNELS; i++) {
        lens.channels[i] = curve(&weights, from->lens.channels[i], to->lens.channels[i],
                                 from->velocity.lens.channels[i], to->velocity.lens.channels[i]);
    }
    if (spline->is_perspective) {
        lens.channels[LENS_HEIGHT] += log(pose.distance);
    }
    return lens_apply(&lens, &pose, from->shot, to->shot);
}

struct vec3 spline_eye(const struct spline *spline, size_t segment, double share) {
    const struct knot *from = &spline->knots[segment];
    struct hermite weights = hermite_at(from, share);
    return from->about_center ? pose_at(from, &weights).eye : free_eye_at(from, &weights);
}

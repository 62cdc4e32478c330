#include "daemon/model/motion/knot.h"

#include "protocol/geometry/scalar.h"

/* A motion under this share of its neighbour's counts as none. */
static const double negligible = 0.05;
/* The share of its speed that a motion carries round a corner. It overshoots by 5% at most. */
static const double cornering = 1.0 / 3;
/* The length of the sum of two unit vectors below which they count as turning back: 151 degrees. */
static const double reversal = 0.5;
/* The cosine of the pitch beyond which an orbit counts as near a pole: 60 degrees. */
static const double polar = 0.5;

/* The two segments that meet at a knot. */
struct joint {
    double span_before, span_after;
    /* One kind of motion ends here and another begins, as when a dolly turns into an orbit. */
    bool is_corner;
};

/* The mean velocity over the segment that starts at `from`. */
static struct velocity mean_velocity(const struct knot *from) {
    const struct knot *to = from + 1;
    double rate = 1 / from->span;
    struct quat turn = quat_multiply(to->rotation, quat_inverse(from->rotation));
    struct vec3 axis = vec3(turn.x, turn.y, turn.z);
    double radians = 2 * atan2(vec3_length(axis), turn.w);
    struct velocity mean = {
        .eye = vec3_scale(vec3_sub(to->shot->pose.eye, from->shot->pose.eye), rate),
        .center = vec3_scale(vec3_sub(to->shot->pose.center, from->shot->pose.center), rate),
        .angles = vec3_scale(vec3_sub(to->angles, from->angles), rate),
        .spin = vec3_scale(vec3_normalize(axis), radians * rate),
        .distance = (to->distance - from->distance) * rate,
    };
    for (enum lens_channel channel = 0; channel < LENS_CHANNELS; channel++) {
        mean.lens.channels[channel] =
            (to->lens.channels[channel] - from->lens.channels[channel]) * rate;
    }
    return mean;
}

/* Fritsch and Butland's weighted harmonic mean of the two speeds, along the mean of the two
 * directions. On a line this is the slope of a monotone cubic: it cannot overshoot, however
 * unevenly the keys are spaced, and it is zero beside a segment in which nothing changes. */
static struct vec3 through(const struct joint *joint, struct vec3 before, struct vec3 after) {
    double first = vec3_length(before);
    double second = vec3_length(after);
    double ratio = joint->span_before / joint->span_after;
    if (joint->is_corner && fmin(first, second) < negligible * fmax(first, second)) {
        return first > second ? vec3_scale(before, cornering * fmin(1, ratio))
                              : vec3_scale(after, cornering * fmin(1, 1 / ratio));
    }
    if (first == 0 || second == 0) {
        return vec3(0, 0, 0);
    }
    double speed = (3 + 3 * ratio) / ((2 + ratio) / first + (1 + 2 * ratio) / second);
    /* A bend is taken at full speed, which keeps it round. Only a reversal slows to a stop. */
    struct vec3 direction = vec3_add(vec3_normalize(before), vec3_normalize(after));
    return vec3_scale(direction, speed / fmax(vec3_length(direction), reversal));
}

static double slope_through(const struct joint *joint, double before, double after) {
    return through(joint, vec3(before, 0, 0), vec3(after, 0, 0)).x;
}

/* The same, but y does not overshoot: a height dips under no floor, and a pitch passes no pole. */
static struct vec3 level_through(const struct joint *joint, struct vec3 before, struct vec3 after) {
    struct vec3 velocity = through(joint, before, after);
    if (!joint->is_corner) {
        double most = before.y * after.y > 0 ? 3 * fmin(fabs(before.y), fabs(after.y)) : 0;
        velocity.y = fmin(fmax(velocity.y, -most), most);
    }
    return velocity;
}

static struct vec3 spin_of_angles(const struct knot *knot, struct vec3 rates) {
    struct basis heading = basis_from_angles((struct angles){knot->angles.x, 0, 0});
    return vec3_scale(vec3_step(vec3(0, rates.x, 0), heading.right, rates.y), to_radians(1));
}

static bool is_still(struct vec3 velocity, struct vec3 other) {
    return vec3_length(velocity) <= 1e-9 * vec3_length(other);
}

/* Eye and center differ by the velocity of the arm between them, so only one of them is free. One
 * that rests in the segment on either side rests here too. */
static void set_travel(struct knot *knot, const struct joint *joint, const struct knot *previous,
                       const struct velocity *before, const struct velocity *after) {
    struct velocity *velocity = &knot->velocity;
    struct vec3 arm = vec3_sub(knot->shot->pose.eye, knot->shot->pose.center);
    struct vec3 swing = vec3_step(vec3_cross(velocity->spin, arm), arm, velocity->distance);
    bool eye_rests = is_still(before->eye, before->center) || is_still(after->eye, after->center);
    bool center_rests =
        is_still(before->center, before->eye) || is_still(after->center, after->eye);
    if ((previous->about_center && knot->about_center) || (center_rests && !eye_rests)) {
        velocity->center = level_through(joint, before->center, after->center);
        velocity->eye = vec3_add(velocity->center, swing);
    } else {
        velocity->eye = level_through(joint, before->eye, after->eye);
        velocity->center = vec3_sub(velocity->eye, swing);
    }
}

static void set_velocity(struct knot *knot, const struct joint *joint, const struct knot *previous,
                         const struct velocity *before, const struct velocity *after) {
    struct velocity *velocity = &knot->velocity;
    if (previous->by_angles || knot->by_angles) {
        velocity->angles = level_through(joint, vec3(before->angles.x, before->angles.y, 0),
                                         vec3(after->angles.x, after->angles.y, 0));
        velocity->spin = spin_of_angles(knot, velocity->angles);
    } else {
        velocity->spin = through(joint, before->spin, after->spin);
    }
    velocity->distance = slope_through(joint, before->distance, after->distance);
    set_travel(knot, joint, previous, before, after);

    /* The lens never overshoots, so one that is the same at two keys is the same between them. */
    struct joint smooth = {joint->span_before, joint->span_after, false};
    for (enum lens_channel channel = 0; channel < LENS_CHANNELS; channel++) {
        velocity->lens.channels[channel] =
            slope_through(&smooth, before->lens.channels[channel], after->lens.channels[channel]);
    }
}

/* How fast the pose changes, roughly in radians of the picture. */
static double activity(const struct knot *knot, const struct velocity *velocity) {
    return vec3_length(velocity->eye) / knot->shot->pose.distance + vec3_length(velocity->spin);
}

/* A loop that has rolled on its way may come back to its first key with the angles spelled another
 * way. Its pitch then runs backward or, at a pole, about another axis, where it cannot carry on. */
static double pitch_sense(const struct knot *a, const struct knot *b) {
    double apart = fabs(wrap_degrees(a->angles.x - b->angles.x));
    return apart < 0.01 ? 1 : apart > 179.99 ? -1 : 0;
}

/* Where an orbit turns back at a pole, yaw hardly moves the eye, so even pacing would rush through
 * it in a spin. With the yaw slowing there as the pitch does, the two stay in proportion. */
static double share_of_yaw(const struct knot *knot, const struct knot *previous) {
    bool orbits =
        previous->about_center && knot->about_center && previous->by_angles && knot->by_angles;
    if (!orbits || knot->velocity.angles.y != 0) {
        return 1;
    }
    double from_pole = cos(to_radians(knot->angles.y)) / polar;
    return fmin(1, from_pole * from_pole);
}

static void join(struct knot *knot, const struct knot *previous, bool is_paced) {
    struct joint joint = {previous->span, knot->span, false};
    struct velocity before = mean_velocity(previous);
    struct velocity after = mean_velocity(knot);
    double sense = pitch_sense(previous + 1, knot);
    before.angles.y *= sense;
    after.angles.y *= fabs(sense);
    set_velocity(knot, &joint, previous, &before, &after);

    double least = fmin(activity(knot, &before), activity(knot, &after));
    double most = fmax(activity(knot, &before), activity(knot, &after));
    if (least > 1e-3 * most && activity(knot, &knot->velocity) < negligible * least) {
        joint.is_corner = true;
        set_velocity(knot, &joint, previous, &before, &after);
    }
    double share = is_paced ? share_of_yaw(knot, previous) : 1;
    if (share < 1) {
        knot->velocity.angles.x *= share;
        knot->velocity.spin = spin_of_angles(knot, knot->velocity.angles);
        set_travel(knot, &joint, previous, &before, &after);
    }
}

/* An open end is passed as if its segment went on beyond it. */
static void set_end(struct knot *end, const struct knot *segment) {
    struct velocity mean = mean_velocity(segment);
    end->by_angles = segment->by_angles;
    end->about_center = segment->about_center;
    set_velocity(end, &(struct joint){1, 1, false}, segment, &mean, &mean);
}

void knots_set_velocities(struct knot *knots, size_t count, bool loop, bool is_paced) {
    struct knot *last = &knots[count - 1];
    for (struct knot *knot = knots + 1; knot < last; knot++) {
        join(knot, knot - 1, is_paced);
    }
    if (loop) {
        join(knots, last - 1, is_paced);
        last->velocity = knots->velocity;
        last->velocity.angles.y *= pitch_sense(last, knots);
    } else {
        set_end(knots, knots);
        set_end(last, last - 1);
    }
}

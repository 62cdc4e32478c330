#include "daemon/model/motion/pacing.h"

#include "protocol/geometry/scalar.h"

/* An eye that travels less than this share of the picture's way counts as standing. */
static const double standing = 0.01;
/* The share by which two half chords exceed one in a bend of about 10 degrees. */
static const double gentle = 1e-3;
/* The share of their sum by which the two may differ. */
static const double steady = 0.1;
static const int most_halvings = 6;

static double picture_travel(const struct shot *from, const struct shot *to) {
    double change =
        to_radians(quat_angle_between(pose_quaternion(&from->pose), pose_quaternion(&to->pose)));
    struct lens first = lens_of(from);
    struct lens last = lens_of(to);
    for (enum lens_channel channel = 0; channel < LENS_CHANNELS; channel++) {
        if (channel != LENS_NEAR && channel != LENS_SHALLOWNESS) {
            change += fabs(last.channels[channel] - first.channels[channel]);
        }
    }
    return change * fmin(from->pose.distance, to->pose.distance);
}

static bool eye_travels(const struct shot *from, const struct shot *to) {
    return vec3_distance(from->pose.eye, to->pose.eye) > standing * picture_travel(from, to);
}

double pacing_estimate(const struct shot *from, const struct shot *to) {
    double length = eye_travels(from, to) ? vec3_distance(from->pose.eye, to->pose.eye)
                                          : picture_travel(from, to);
    return length > 1e-9 * from->pose.distance ? length : 0;
}

/* A place on the eye's way through a segment. */
struct mark {
    double parameter;
    struct vec3 eye;
};

static struct mark mark_at(const struct spline *spline, size_t segment, double parameter) {
    return (struct mark){parameter, spline_eye(spline, segment, parameter)};
}

/* The eye's way over a short stretch of the parameter. One chord falls short of it by four times as
 * much as two half chords do, which gives the correction. That holds only for a gentle bend, so a
 * tight one is halved. So is a stretch in which the eye slows sharply: that can hide a hairpin. */
static double way_between(const struct spline *spline, size_t segment, struct mark from,
                          struct mark to, int halvings) {
    struct mark middle = mark_at(spline, segment, (from.parameter + to.parameter) / 2);
    double first = vec3_distance(from.eye, middle.eye);
    double second = vec3_distance(middle.eye, to.eye);
    double halves = first + second;
    double excess = halves - vec3_distance(from.eye, to.eye);
    if (halvings == 0 || (excess <= gentle * halves && fabs(first - second) <= steady * halves)) {
        return halves + excess / 3;
    }
    return way_between(spline, segment, from, middle, halvings - 1) +
           way_between(spline, segment, middle, to, halvings - 1);
}

void pacing_measure(struct pacing *pacing, const struct spline *spline, size_t segment) {
    const struct knot *from = &spline->knots[segment];
    *pacing = (struct pacing){from->span, eye_travels(from->shot, from[1].shot), {0}};
    if (!pacing->follows_eye) {
        return;
    }
    struct mark start = mark_at(spline, segment, 0);
    for (int stretch = 0; stretch < PACING_STRETCHES; stretch++) {
        struct mark end = mark_at(spline, segment, (stretch + 1.0) / PACING_STRETCHES);
        pacing->reached[stretch + 1] =
            pacing->reached[stretch] + way_between(spline, segment, start, end, most_halvings);
        start = end;
    }
    pacing->length = pacing->reached[PACING_STRETCHES];
}

/* Within a stretch it solves for the parameter, by false position with the Illinois rule.
 * Interpolating the table instead would be uneven in tight bends,
 * where the parameter's own speed changes quickly. */
double pacing_parameter(const struct pacing *pacing, const struct spline *spline, size_t segment,
                        double share) {
    if (!pacing->follows_eye || share <= 0 || share >= 1) {
        return share;
    }
    double way = share * pacing->length;
    int stretch = 0;
    while (stretch < PACING_STRETCHES - 1 && pacing->reached[stretch + 1] <= way) {
        stretch++;
    }
    double wanted = way - pacing->reached[stretch];
    double ends[2] = {(double)stretch / PACING_STRETCHES, (stretch + 1.0) / PACING_STRETCHES};
    double errors[2] = {-wanted, pacing->reached[stretch + 1] - way};
    struct mark start = mark_at(spline, segment, ends[0]);
    double parameter = start.parameter;
    int last_side = -1;
    for (int round = 0; round < 16 && errors[1] > errors[0]; round++) {
        parameter = ends[0] - errors[0] * (ends[1] - ends[0]) / (errors[1] - errors[0]);
        struct mark end = mark_at(spline, segment, parameter);
        double error = way_between(spline, segment, start, end, most_halvings) - wanted;
        if (fabs(error) < 1e-9 * pacing->length) {
            break;
        }
        int side = error > 0;
        ends[side] = parameter;
        errors[side] = error;
        errors[!side] *= side == last_side ? 0.5 : 1;
        last_side = side;
    }
    return parameter;
}

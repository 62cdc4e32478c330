#include "daemon/model/pacing.h"

#include "protocol/geometry/scalar.h"

/* An eye that travels less than this share of the picture's way counts as standing. */
static const double standing = 0.01;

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

/* The eye's way over a short stretch of the parameter. One chord falls short of it by four times as
 * much as two half chords do, which gives the correction. */
static double way_between(const struct spline *spline, size_t segment, struct vec3 start,
                          double from, double to) {
    struct vec3 middle = spline_eye(spline, segment, (from + to) / 2);
    struct vec3 end = spline_eye(spline, segment, to);
    double halves = vec3_distance(start, middle) + vec3_distance(middle, end);
    return halves + (halves - vec3_distance(start, end)) / 3;
}

void pacing_measure(struct pacing *pacing, const struct spline *spline, size_t segment) {
    const struct knot *from = &spline->knots[segment];
    *pacing = (struct pacing){from->span, eye_travels(from->shot, from[1].shot), {0}};
    if (!pacing->follows_eye) {
        return;
    }
    for (int stretch = 0; stretch < PACING_STRETCHES; stretch++) {
        double share = (double)stretch / PACING_STRETCHES;
        pacing->reached[stretch + 1] =
            pacing->reached[stretch] + way_between(spline, segment,
                                                   spline_eye(spline, segment, share), share,
                                                   share + 1.0 / PACING_STRETCHES);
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
    double first = ends[0];
    struct vec3 start = spline_eye(spline, segment, first);
    double parameter = first;
    int last_side = -1;
    for (int round = 0; round < 16 && errors[1] > errors[0]; round++) {
        parameter = ends[0] - errors[0] * (ends[1] - ends[0]) / (errors[1] - errors[0]);
        double error = way_between(spline, segment, start, first, parameter) - wanted;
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

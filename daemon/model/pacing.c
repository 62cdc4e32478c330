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

void pacing_measure(struct pacing *pacing, const struct spline *spline, size_t segment) {
    const struct knot *from = &spline->knots[segment];
    *pacing = (struct pacing){from->span, eye_travels(from->shot, from[1].shot), {0}};
    if (!pacing->follows_eye) {
        return;
    }
    struct vec3 previous = spline_eye(spline, segment, 0);
    for (int chord = 1; chord <= PACING_CHORDS; chord++) {
        struct vec3 eye = spline_eye(spline, segment, (double)chord / PACING_CHORDS);
        pacing->reached[chord] = pacing->reached[chord - 1] + vec3_distance(previous, eye);
        previous = eye;
    }
    pacing->length = pacing->reached[PACING_CHORDS];
}

/* Within a chord it solves for the point at the right distance from the chord's start, by false
 * position with the Illinois rule. Interpolating the table instead would be uneven in tight bends,
 * where the parameter's own speed changes quickly. */
double pacing_parameter(const struct pacing *pacing, const struct spline *spline, size_t segment,
                        double share) {
    if (!pacing->follows_eye || share <= 0 || share >= 1) {
        return share;
    }
    double way = share * pacing->length;
    int chord = 0;
    while (chord < PACING_CHORDS - 1 && pacing->reached[chord + 1] <= way) {
        chord++;
    }
    double wanted = way - pacing->reached[chord];
    double ends[2] = {(double)chord / PACING_CHORDS, (chord + 1.0) / PACING_CHORDS};
    double errors[2] = {-wanted, pacing->reached[chord + 1] - way};
    struct vec3 start = spline_eye(spline, segment, ends[0]);
    double parameter = ends[0];
    int last_side = -1;
    for (int round = 0; round < 16 && errors[1] > errors[0]; round++) {
        parameter = ends[0] - errors[0] * (ends[1] - ends[0]) / (errors[1] - errors[0]);
        double error = vec3_distance(start, spline_eye(spline, segment, parameter)) - wanted;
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

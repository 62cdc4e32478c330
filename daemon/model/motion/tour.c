#include "daemon/model/motion/tour.h"

#include <stdlib.h>

#include "daemon/model/motion/pacing.h"
#include "protocol/base/alloc.h"

/* A key near the ground is passed at a speed that suits its height, not at that of the flight. */
static void slow_at_keys(struct tour *tour) {
    const struct spline *spline = &tour->spline;
    for (size_t i = 0; i <= spline->segments; i++) {
        struct knot *knot = &spline->knots[i];
        double share = 1;
        if (i > 0 && !knot[-1].about_center) {
            share = leg_speed_share(&tour->legs[i - 1], 1);
        }
        if (i < spline->segments && !knot->about_center) {
            share = fmin(share, leg_speed_share(&tour->legs[i], 0));
        }
        struct vec3 change = vec3_scale(knot->velocity.eye, share - 1);
        knot->velocity.eye = vec3_add(knot->velocity.eye, change);
        knot->velocity.center = vec3_add(knot->velocity.center, change);
    }
}

/* From space the center hardly moves beside the eye, and that is a flight all the same. */
static void keep_only_orbits(struct tour *tour) {
    for (size_t i = 0; i < tour->spline.segments; i++) {
        const struct leg *leg = &tour->legs[i];
        tour->spline.knots[i].about_center &= 4 * vec3_distance(leg->from.center, leg->to.center) <
                                              fmin(leg->from.distance, leg->to.distance);
    }
    knots_set_velocities(tour->spline.knots, tour->spline.segments + 1, false, false);
}

struct tour *tour_create(const struct globe *globe, const struct shot *const *shots,
                         const double *spans, size_t segments, bool loop) {
    struct tour *tour = must_alloc(sizeof *tour);
    tour->lead = loop;
    size_t count = segments + 2 * tour->lead;
    tour->legs = must_alloc(count * sizeof *tour->legs);
    tour->flat_shots = must_alloc((count + 1) * sizeof *tour->flat_shots);
    tour->shots = must_alloc((count + 1) * sizeof(const struct shot *));
    const struct shot **flat = must_alloc((count + 1) * sizeof(const struct shot *));
    double *all_spans = must_alloc(count * sizeof *all_spans);
    for (size_t i = 0; i < count; i++) {
        size_t segment = (i + segments - tour->lead) % segments;
        const struct shot *from = shots[segment];
        const struct shot *to = shots[segment + 1];
        struct leg *leg = &tour->legs[i];
        *leg = leg_between(globe, &from->pose, &to->pose, i > 0 ? leg - 1 : NULL);
        all_spans[i] = spans[segment];
        tour->shots[i] = from;
        tour->shots[i + 1] = to;
        tour->flat_shots[i] = (struct shot){leg->from, from->projection};
        tour->flat_shots[i + 1] = (struct shot){leg->to, to->projection};
        flat[i] = &tour->flat_shots[i];
        flat[i + 1] = &tour->flat_shots[i + 1];
    }
    spline_init(&tour->spline, flat, all_spans, count, false, false);
    keep_only_orbits(tour);
    slow_at_keys(tour);
    free(flat);
    free(all_spans);
    return tour;
}

void tour_destroy(struct tour *tour) {
    if (tour) {
        spline_finish(&tour->spline);
        free(tour->legs);
        free(tour->flat_shots);
        free(tour->shots);
        free(tour);
    }
}

struct moment tour_at(const struct tour *tour, size_t segment, double share, enum anchor *anchor) {
    segment += tour->lead;
    const struct shot *from = tour->shots[segment];
    const struct shot *to = tour->shots[segment + 1];
    bool orbits = tour->spline.knots[segment].about_center;
    *anchor = orbits ? ANCHOR_CENTER : ANCHOR_EYE;
    if (share <= 0 || share >= 1 || shot_equal(from, to)) {
        return (struct moment){.shot = share <= 0 ? *from : *to};
    }
    struct moment moment = spline_at(&tour->spline, segment, share);
    const struct leg *leg = &tour->legs[segment];
    /* The cubic's weight of the far end is level at both keys, so the climb adds no jolt there. */
    double weight = share * share * (3 - 2 * share);
    moment.shot.pose =
        orbits ? leg_unroll(leg, &moment.shot.pose) : leg_place(leg, &moment.shot.pose, weight);
    return moment;
}

double tour_estimate(const struct globe *globe, const struct shot *from, const struct shot *to) {
    if (pacing_estimate(from, to) == 0) {
        return 0;
    }
    struct leg leg = leg_between(globe, &from->pose, &to->pose, NULL);
    struct shot first = {leg.from, from->projection};
    struct shot turned = {pose_at_eye(leg.from.eye, leg.to.angles, leg.from.distance),
                          to->projection};
    double travel = fmax(leg_seeming_length(&leg),
                         fabs(leg.to.eye.y - leg.from.eye.y) / fmax(leg.scales[0], leg.scales[1]));
    return fmax(travel, pacing_estimate(&first, &turned) / leg.from.distance);
}

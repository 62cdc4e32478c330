#include "daemon/input/filter.h"

/* A low-pass filter of cutoff f trails a steady speed v by v / (2 pi f). With f above v times these
 * slopes, that is under 4 mm and under 0.4 degrees at any speed. */
static const double hertz_a_metre_a_second = 40;
static const double hertz_a_degree_a_second = 0.4;
/* Jitter has no direction, so it mostly cancels in a velocity that is itself filtered. */
static const double speed_cutoff = 1;
static const double shortest_step = 1e-4;

static double share_of_new(double cutoff, double step) {
    return 1 / (1 + 1 / (2 * M_PI * cutoff * step));
}

static struct vec3 turn_between(struct quat from, struct quat to) {
    struct quat turn = quat_canonical(quat_multiply(to, quat_inverse(from)));
    return vec3_scale(vec3_normalize(vec3(turn.x, turn.y, turn.z)), quat_angle_between(from, to));
}

void filter_apply(struct filter *filter, double cutoff, double time, struct vec3 *position,
                  struct quat *rotation) {
    struct filter last = *filter;
    *filter = (struct filter){true, time, .position = *position, .rotation = *rotation};
    if (!last.has_pose) {
        return;
    }
    double step = fmax(time - last.time, shortest_step);
    double share = share_of_new(speed_cutoff, step);
    filter->velocity =
        vec3_lerp(last.velocity, vec3_scale(vec3_sub(*position, last.position), 1 / step), share);
    filter->spin =
        vec3_lerp(last.spin, vec3_scale(turn_between(last.rotation, *rotation), 1 / step), share);

    share = share_of_new(cutoff + hertz_a_metre_a_second * vec3_length(filter->velocity), step);
    *position = filter->position = vec3_lerp(last.position, *position, share);
    share = share_of_new(cutoff + hertz_a_degree_a_second * vec3_length(filter->spin), step);
    *rotation = filter->rotation = quat_slerp(last.rotation, *rotation, share);
}

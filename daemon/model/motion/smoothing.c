#include "daemon/model/motion/smoothing.h"

#include "daemon/model/motion/tween.h"
#include "protocol/geometry/scalar.h"

struct follower follower_at(const struct shot *shot) {
    return (struct follower){.target = *shot, .lead = *shot, .output = *shot};
}

static struct shot mix(const struct shot *from, const struct shot *to, double share,
                       const struct limits *limits) {
    struct blend blend = blend_between(from, to, limits);
    struct shot mixed = blend_at(&blend, share).shot;
    return shot_is_valid(&mixed) ? mixed : *from;
}

/* With x = 2 t / lag, the exact solution is a weighted mean of the three shots:
 *
 *     lead(t)   = e^-x lead + (1 - e^-x) target
 *     output(t) = e^-x output + x e^-x lead + (1 - (1 + x) e^-x) target */
struct follower follower_after(const struct follower *follower, double seconds,
                               const struct limits *limits) {
    double x = 2 * seconds / follower->lag;
    double decay = exp(-x);
    struct shot coasted = mix(&follower->output, &follower->lead, x / (1 + x), limits);
    struct follower later = *follower;
    later.output = mix(&coasted, &follower->target, 1 - (1 + x) * decay, limits);
    later.lead = mix(&follower->lead, &follower->target, 1 - decay, limits);
    return later;
}

/* Whether the short way to the target is a different one from the lead than from the output. The
 * mean would then swap sides in mid-turn. */
static bool straddles_far_side(const struct follower *follower) {
    const struct pose *output = &follower->output.pose;
    const struct pose *lead = &follower->lead.pose;
    const struct pose *target = &follower->target.pose;
    double by_way_of_lead = wrap_degrees(lead->angles.yaw - output->angles.yaw) +
                            wrap_degrees(target->angles.yaw - lead->angles.yaw);
    struct quat a = pose_quaternion(output);
    struct quat b = pose_quaternion(lead);
    struct quat c = pose_quaternion(target);
    return fabs(by_way_of_lead) >= 180 || quat_dot(a, b) * quat_dot(b, c) * quat_dot(c, a) <= 0;
}

void follower_aim(struct follower *follower, const struct shot *target, double lag) {
    follower->target = *target;
    follower->lag = lag;
    /* A follower never quite arrives, so it would never become parallel. */
    if (projection_is_parallel(&target->projection) !=
        projection_is_parallel(&follower->output.projection)) {
        follower->output.projection = target->projection;
        follower->lead.projection = target->projection;
    }
    if (straddles_far_side(follower)) {
        follower->lead = follower->output;
    }
}

double follower_settling_time(const struct follower *follower) {
    return 7.1 * follower->lag;
}

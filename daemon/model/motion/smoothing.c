#include "daemon/model/motion/smoothing.h"

#include "daemon/model/motion/tween.h"
#include "protocol/geometry/scalar.h"

struct damper damper_at(const struct shot *shot) {
    return (struct damper){.target = *shot, .lead = *shot, .shown = *shot};
}

static struct shot mix(const struct shot *from, const struct shot *to, double share,
                       const struct limits *limits) {
    struct tween tween = tween_between(from, to, limits);
    struct shot mixed = tween_at(&tween, share).shot;
    return shot_is_valid(&mixed) ? mixed : *from;
}

/* With x = 2 t / lag, the exact solution is a weighted mean of the three shots:
 *
 *     lead(t)   = e^-x lead + (1 - e^-x) target
 *     shown(t) = e^-x shown + x e^-x lead + (1 - (1 + x) e^-x) target */
struct damper damper_after(const struct damper *damper, double seconds,
                           const struct limits *limits) {
    double x = 2 * seconds / damper->lag;
    double decay = exp(-x);
    struct shot coasted = mix(&damper->shown, &damper->lead, x / (1 + x), limits);
    struct damper later = *damper;
    later.shown = mix(&coasted, &damper->target, 1 - (1 + x) * decay, limits);
    later.lead = mix(&damper->lead, &damper->target, 1 - decay, limits);
    return later;
}

/* Whether the short way to the target is a different one from the lead than from the shown shot.
 * The mean would then swap sides in mid-turn. */
static bool straddles_far_side(const struct damper *damper) {
    const struct pose *shown = &damper->shown.pose;
    const struct pose *lead = &damper->lead.pose;
    const struct pose *target = &damper->target.pose;
    double by_way_of_lead = wrap_degrees(lead->angles.yaw - shown->angles.yaw) +
                            wrap_degrees(target->angles.yaw - lead->angles.yaw);
    struct quat a = pose_quaternion(shown);
    struct quat b = pose_quaternion(lead);
    struct quat c = pose_quaternion(target);
    return fabs(by_way_of_lead) >= 180 || quat_dot(a, b) * quat_dot(b, c) * quat_dot(c, a) <= 0;
}

void damper_aim(struct damper *damper, const struct shot *target, double lag) {
    damper->target = *target;
    damper->lag = lag;
    /* A damper never quite arrives, so it would never become parallel. */
    if (projection_is_parallel(&target->projection) !=
        projection_is_parallel(&damper->shown.projection)) {
        damper->shown.projection = target->projection;
        damper->lead.projection = target->projection;
    }
    if (straddles_far_side(damper)) {
        damper->lead = damper->shown;
    }
}

double damper_settling_time(const struct damper *damper) {
    return 7.1 * damper->lag;
}

#include "daemon/model/limits.h"

#include "daemon/model/motion/turn.h"
#include "protocol/geometry/scalar.h"

/* Degrees by which rounding may carry a clamped angle past its limit. */
static const double slack = 1e-9;

/* The allowed yaws, in a form that has no trouble at ±180. */
struct arc {
    double middle, half_width;
};

static double clamp(double value, double low, double high) {
    return fmin(fmax(value, low), high);
}

static double clamp_to(const struct range *range, double value) {
    return range->is_set ? clamp(value, range->low, range->high) : value;
}

static bool find_arc(const struct limits *limits, struct arc *arc) {
    const struct range *yaw = &limits->ranges[LIMIT_YAW];
    double width = yaw->high - yaw->low;
    if (!yaw->is_set || width >= 360) {
        return false;
    }
    arc->half_width = (width < 0 ? width - 360 * floor(width / 360) : width) / 2;
    arc->middle = yaw->low + arc->half_width;
    return true;
}

/* The yaw that lies `offset` from the arc's middle, or the limit on that side. */
static double yaw_within(const struct limits *limits, const struct arc *arc, double yaw,
                         double offset) {
    const struct range *range = &limits->ranges[LIMIT_YAW];
    if (fabs(offset) <= arc->half_width + slack) {
        return yaw;
    }
    return offset < 0 ? range->low : range->high;
}

bool limits_are_set(const struct limits *limits) {
    return !limits_equal(limits, &(struct limits){.globe = limits->globe});
}

bool limits_equal(const struct limits *a, const struct limits *b) {
    for (enum limit_kind kind = 0; kind < LIMIT_KINDS; kind++) {
        const struct range *first = &a->ranges[kind];
        const struct range *second = &b->ranges[kind];
        if (first->is_set != second->is_set ||
            (first->is_set && (first->low != second->low || first->high != second->high))) {
            return false;
        }
    }
    return globe_equal(&a->globe, &b->globe) && a->has_box == b->has_box &&
           (!a->has_box ||
            (vec3_equal(a->box.min, b->box.min) && vec3_equal(a->box.max, b->box.max)));
}

static struct angles clamp_angles(const struct limits *limits, struct angles angles) {
    struct arc arc;
    if (find_arc(limits, &arc)) {
        angles.yaw = yaw_within(limits, &arc, angles.yaw, wrap_degrees(angles.yaw - arc.middle));
    }
    angles.pitch = clamp_to(&limits->ranges[LIMIT_PITCH], angles.pitch);
    return angles;
}

static bool angles_are_allowed(const struct limits *limits, struct angles angles) {
    struct angles clamped = clamp_angles(limits, angles);
    return clamped.yaw == angles.yaw && fabs(clamped.pitch - angles.pitch) <= slack;
}

static struct pose clamp_bearing(const struct limits *limits, const struct pose *pose,
                                 struct angles previous, enum anchor anchor) {
    struct angles angles = pose->angles;
    if (limits->ranges[LIMIT_PITCH].is_set && fabs(angles.roll - previous.roll) > 90) {
        angles = angles_near(angles, previous);
    }
    bool keeps_angles = angles_are_allowed(limits, angles);
    double distance = clamp_to(&limits->ranges[LIMIT_DISTANCE], pose->distance);
    if (keeps_angles && distance == pose->distance) {
        return *pose;
    }
    angles = keeps_angles ? pose->angles : clamp_angles(limits, angles);
    struct pose clamped = anchor == ANCHOR_EYE ? pose_at_eye(pose->eye, angles, distance)
                                               : pose_around_center(pose->center, angles, distance);
    if (keeps_angles) {
        clamped.up = pose->up;
        clamped.up_is_provisional = pose->up_is_provisional;
    }
    return clamped;
}

/* Turning about the center moves the eye, and so tilts the vertical that the angles go by. Each
 * round leaves less of that, and the last is about the eye, which leaves none. */
static struct pose clamp_bearing_on_globe(const struct limits *limits, struct pose pose,
                                          enum anchor anchor) {
    for (int rounds = anchor == ANCHOR_CENTER ? 6 : 1; rounds > 0; rounds--) {
        struct local_frame frame = globe_frame(&limits->globe, pose.eye);
        struct pose local = frame_pose_to_local(&frame, &pose);
        struct pose clamped =
            clamp_bearing(limits, &local, local.angles, rounds > 1 ? ANCHOR_CENTER : ANCHOR_EYE);
        if (pose_equal(&clamped, &local)) {
            break;
        }
        pose = frame_pose_to_world(&frame, &clamped);
    }
    return pose;
}

bool limits_allow_height(const struct limits *limits, const struct pose *pose) {
    const struct range *range = &limits->ranges[LIMIT_HEIGHT];
    if (!range->is_set) {
        return true;
    }
    double height = globe_place(&limits->globe, pose->eye).height;
    return fabs(clamp_to(range, height) - height) <= 1e-14 * (limits->globe.radius + fabs(height));
}

static struct pose clamp_height(const struct limits *limits, const struct pose *pose) {
    struct place place = globe_place(&limits->globe, pose->eye);
    place.height = clamp_to(&limits->ranges[LIMIT_HEIGHT], place.height);
    struct angles angles = globe_angles(&limits->globe, pose);
    return globe_pose_at_eye(&limits->globe, globe_point(&limits->globe, place), angles,
                             pose->distance);
}

static struct pose clamp_center(const struct box *box, const struct pose *pose) {
    struct vec3 center = vec3(clamp(pose->center.x, box->min.x, box->max.x),
                              clamp(pose->center.y, box->min.y, box->max.y),
                              clamp(pose->center.z, box->min.z, box->max.z));
    struct pose moved = *pose;
    /* The eye is placed anew: moving it back from very far away would leave only rounding. */
    if (!vec3_equal(center, pose->center)) {
        moved.center = center;
        moved.eye = vec3_step(center, pose_basis(pose).back, pose->distance);
    }
    return moved;
}

static struct projection clamp_fovy(const struct range *range, const struct projection *lens) {
    double tangent = projection_height_at(lens, 1) / 2;
    double fovy = 2 * atan2_degrees(tangent, 1);
    double allowed = clamp_to(range, fovy);
    if (fabs(allowed - fovy) <= slack) {
        return *lens;
    }
    struct projection clamped = projection_zoomed(lens, tangent / tan_degrees(allowed / 2));
    if (clamped.size_by == SIZE_BY_FOVY) {
        clamped.fovy = allowed;
    }
    return clamped;
}

struct shot limits_clamp(const struct limits *limits, const struct shot *shot,
                         struct angles previous, enum anchor anchor) {
    struct shot clamped = *shot;
    if (!globe_is_set(&limits->globe)) {
        clamped.pose = clamp_bearing(limits, &shot->pose, previous, anchor);
    } else if (limits_are_set(limits)) {
        clamped.pose = clamp_bearing_on_globe(limits, shot->pose, anchor);
    }
    if (limits->has_box) {
        clamped.pose = clamp_center(&limits->box, &clamped.pose);
    }
    if (!limits_allow_height(limits, &clamped.pose)) {
        clamped.pose = clamp_height(limits, &clamped.pose);
    }
    if (limits->ranges[LIMIT_FOVY].is_set && !projection_is_parallel(&shot->projection)) {
        clamped.projection = clamp_fovy(&limits->ranges[LIMIT_FOVY], &shot->projection);
    }
    return clamped;
}

struct angles limits_turn(const struct limits *limits, struct angles angles, struct angles turn) {
    struct angles turned = {angles.yaw + turn.yaw,
                            clamp_to(&limits->ranges[LIMIT_PITCH], angles.pitch + turn.pitch),
                            angles.roll + turn.roll};
    struct arc arc;
    if (find_arc(limits, &arc)) {
        double offset = wrap_degrees(angles.yaw - arc.middle) + turn.yaw;
        turned.yaw = yaw_within(limits, &arc, turned.yaw, offset);
    }
    return turned;
}

bool limits_route_yaw(const struct limits *limits, double from, double to, double *turn) {
    struct arc arc;
    if (!find_arc(limits, &arc)) {
        return false;
    }
    *turn = wrap_degrees(to - arc.middle) - wrap_degrees(from - arc.middle);
    return true;
}

bool limits_are_opposite_yaws(const struct limits *limits, double a, double b) {
    struct arc arc;
    if (a == b || !find_arc(limits, &arc)) {
        return false;
    }
    double apart = fabs(wrap_degrees(a - arc.middle) - wrap_degrees(b - arc.middle));
    return apart >= 2 * arc.half_width - slack;
}

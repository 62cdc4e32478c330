#include "daemon/model/motion/move.h"

enum {
    SUSTAINED_STEPS = 8,
    HEIGHT_HALVINGS = 30,
};

struct move move_at_rest(void) {
    return (struct move){.dolly = 1, .zoom = 1};
}

static bool orbits(const struct move *move) {
    return move->orbit[0] != 0 || move->orbit[1] != 0;
}

static bool turns(const struct move *move) {
    return move->turn[0] != 0 || move->turn[1] != 0 || move->turn[2] != 0;
}

static bool trucks(const struct move *move) {
    return move->truck[0] != 0 || move->truck[1] != 0 || move->truck[2] != 0;
}

bool move_is_at_rest(const struct move *move) {
    return !orbits(move) && !turns(move) && !trucks(move) && !move->has_fit && move->dolly == 1 &&
           move->zoom == 1;
}

static bool same_angles(struct angles a, struct angles b) {
    return a.yaw == b.yaw && a.pitch == b.pitch && a.roll == b.roll;
}

/* A camera that is past a pole already may come back, but goes no farther. */
static struct angles turned(const struct move *move, struct angles angles, struct angles turn,
                            const struct limits *limits) {
    struct angles result = limits_turn(limits, angles, turn);
    if (move->upright || globe_is_set(&limits->globe)) {
        result.pitch = fmin(fmax(result.pitch, fmin(angles.pitch, -90)), fmax(angles.pitch, 90));
    }
    return result;
}

static void orbit(struct pose *pose, const struct move *move, double share,
                  const struct limits *limits) {
    const struct globe *globe = &limits->globe;
    struct angles turn = {move->orbit[0] * share, -move->orbit[1] * share, 0};
    if (!globe_is_set(globe)) {
        struct angles angles = turned(move, pose->angles, turn, limits);
        if (!same_angles(angles, pose->angles)) {
            *pose = pose_around_center(pose->center, angles, pose->distance);
        }
        return;
    }
    struct local_frame frame = globe_frame(globe, pose->center);
    struct pose local = frame_pose_to_local(&frame, pose);
    struct angles angles = turned(move, local.angles, turn, limits);
    if (!same_angles(angles, local.angles)) {
        local = pose_around_center(local.center, angles, local.distance);
        *pose = globe_pose_from_center(globe, &frame, &local, globe_angles(globe, pose).roll);
    }
}

static void rotate(struct pose *pose, const struct move *move, double share,
                   const struct limits *limits) {
    const struct globe *globe = &limits->globe;
    if (orbits(move)) {
        orbit(pose, move, share, limits);
    }
    if (!turns(move)) {
        return;
    }
    struct angles turn = {move->turn[0] * share, move->turn[1] * share, move->turn[2] * share};
    struct angles present = globe_angles(globe, pose);
    struct angles angles = turned(move, present, turn, limits);
    if (!same_angles(angles, present)) {
        *pose = globe_is_set(globe) ? globe_pose_at_eye(globe, pose->eye, angles, pose->distance)
                                    : pose_at_eye(pose->eye, angles, pose->distance);
    }
}

/* The level part of the way follows a great circle, and is measured on the ground. */
static struct pose carried(const struct globe *globe, const struct pose *pose, struct vec3 way) {
    struct local_frame frame = globe_frame(globe, pose->eye);
    struct pose local = frame_pose_to_local(&frame, pose);
    way = quat_rotate(quat_inverse(frame.rotation), way);
    struct vec3 level = vec3(way.x, 0, way.z);
    if (vec3_length(level) > 0) {
        struct quat carry = globe_carry(vec3_normalize(level), vec3_length(level) / globe->radius);
        frame.rotation = quat_multiply(frame.rotation, carry);
    }
    double height = globe_place(globe, pose->eye).height + way.y;
    frame.origin = globe_point_under(globe, quat_rotate(frame.rotation, WORLD_UP), height);
    return frame_pose_to_world(&frame, &local);
}

static void travel(struct shot *shot, const struct move *move, double share,
                   const struct globe *globe) {
    struct pose *pose = &shot->pose;
    struct basis basis = pose_basis(pose);
    if (trucks(move)) {
        struct vec3 way = vec3(move->truck[0], move->truck[1], -move->truck[2]);
        way = basis_to_world(&basis, vec3_scale(way, share));
        bool is_flat = !globe_is_set(globe) || globe_is_deep(globe, pose->eye);
        *pose = is_flat ? pose_translated(pose, way) : carried(globe, pose, way);
        basis = pose_basis(pose);
    }
    if (move->dolly != 1) {
        pose->distance /= pow(move->dolly, share);
        pose->eye = vec3_step(pose->center, basis.back, pose->distance);
    }
    shot->projection = projection_zoomed(&shot->projection, pow(move->zoom, share));
}

static struct shot moved_once(const struct move *move, double share, const struct shot *shot,
                              const struct limits *limits) {
    struct shot moved = *shot;
    rotate(&moved.pose, move, share, limits);
    if (move->has_fit) {
        moved = shot_fitted(&moved, &move->fit, move->window);
    }
    travel(&moved, move, share, &limits->globe);
    return moved;
}

/* An orbit or a dolly ends where it meets a limit of the height, since lifting the camera would
 * take its center along. Any other move slides along the limit. */
static bool meets_height(const struct move *move, const struct shot *moved,
                         const struct limits *limits) {
    return !trucks(move) && !move->has_fit && !limits_allow_height(limits, &moved->pose);
}

static struct shot moved_to_height(const struct move *move, double share, const struct shot *shot,
                                   const struct limits *limits) {
    struct shot allowed = *shot;
    double done = 0;
    for (int round = 0; round < HEIGHT_HALVINGS; round++) {
        share /= 2;
        struct shot farther = moved_once(move, done + share, shot, limits);
        if (limits_allow_height(limits, &farther.pose)) {
            allowed = farther;
            done += share;
        }
    }
    return allowed;
}

struct shot move_apply(const struct move *move, const struct shot *shot,
                       const struct limits *limits) {
    struct shot moved = moved_once(move, 1, shot, limits);
    if (meets_height(move, &moved, limits)) {
        moved = moved_to_height(move, 1, shot, limits);
    }
    return limits_clamp(limits, &moved, moved.pose.angles, ANCHOR_CENTER);
}

/* Parts that act on each other, such as steering while moving forward, are taken in turns. The
 * number of turns is fixed, so that the result is a smooth function of the time. */
struct shot move_sustain(const struct move *rates, double seconds, const struct shot *shot,
                         const struct limits *limits) {
    bool interact = orbits(rates) + turns(rates) + (trucks(rates) || rates->dolly != 1) > 1;
    int steps = interact ? SUSTAINED_STEPS : 1;
    struct shot moved = *shot;
    for (int step = 0; step < steps; step++) {
        struct shot before = moved;
        rotate(&moved.pose, rates, seconds / steps / 2, limits);
        travel(&moved, rates, seconds / steps, &limits->globe);
        rotate(&moved.pose, rates, seconds / steps / 2, limits);
        if (meets_height(rates, &moved, limits)) {
            moved = moved_to_height(rates, seconds / steps, &before, limits);
        }
        moved = limits_clamp(limits, &moved, moved.pose.angles, ANCHOR_CENTER);
    }
    return moved;
}

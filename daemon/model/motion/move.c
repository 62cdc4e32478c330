#include "daemon/model/motion/move.h"

enum {
    SUSTAINED_STEPS = 8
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
    if (move->upright) {
        result.pitch = fmin(fmax(result.pitch, fmin(angles.pitch, -90)), fmax(angles.pitch, 90));
    }
    return result;
}

static void rotate(struct pose *pose, const struct move *move, double share,
                   const struct limits *limits) {
    struct angles orbit = {move->orbit[0] * share, -move->orbit[1] * share, 0};
    struct angles angles = orbits(move) ? turned(move, pose->angles, orbit, limits) : pose->angles;
    if (!same_angles(angles, pose->angles)) {
        *pose = pose_around_center(pose->center, angles, pose->distance);
    }
    struct angles turn = {move->turn[0] * share, move->turn[1] * share, move->turn[2] * share};
    angles = turns(move) ? turned(move, pose->angles, turn, limits) : pose->angles;
    if (!same_angles(angles, pose->angles)) {
        *pose = pose_at_eye(pose->eye, angles, pose->distance);
    }
}

static void travel(struct shot *shot, const struct move *move, double share) {
    struct pose *pose = &shot->pose;
    struct basis basis = pose_basis(pose);
    if (trucks(move)) {
        struct vec3 way = vec3(move->truck[0], move->truck[1], -move->truck[2]);
        *pose = pose_translated(pose, basis_to_world(&basis, vec3_scale(way, share)));
    }
    if (move->dolly != 1) {
        pose->distance /= pow(move->dolly, share);
        pose->eye = vec3_step(pose->center, basis.back, pose->distance);
    }
    shot->projection = projection_zoomed(&shot->projection, pow(move->zoom, share));
}

struct shot move_apply(const struct move *move, const struct shot *shot,
                       const struct limits *limits) {
    struct shot moved = *shot;
    rotate(&moved.pose, move, 1, limits);
    if (move->has_fit) {
        moved = shot_fitted(&moved, &move->fit, move->window);
    }
    travel(&moved, move, 1);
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
        rotate(&moved.pose, rates, seconds / steps / 2, limits);
        travel(&moved, rates, seconds / steps);
        rotate(&moved.pose, rates, seconds / steps / 2, limits);
        moved = limits_clamp(limits, &moved, moved.pose.angles, ANCHOR_CENTER);
    }
    return moved;
}

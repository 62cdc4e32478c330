#include "tests/unit/shots.h"

#include <stdlib.h>

double dice_between(struct dice *dice, double low, double high) {
    return low + (high - low) * erand48(dice->state);
}

int dice_below(struct dice *dice, int count) {
    return (int)dice_between(dice, 0, count);
}

struct vec3 dice_point(struct dice *dice, double reach) {
    struct vec3 point;
    point.x = dice_between(dice, -reach, reach);
    point.y = dice_between(dice, -reach, reach);
    point.z = dice_between(dice, -reach, reach);
    return point;
}

struct angles dice_angles(struct dice *dice) {
    struct vec3 turns = dice_point(dice, 180);
    return (struct angles){turns.x, turns.y / 2, turns.z};
}

struct pose dice_pose(struct dice *dice) {
    struct vec3 eye = dice_point(dice, 50);
    struct vec3 center = dice_point(dice, 50);
    struct angles angles = dice_angles(dice);
    double distance = dice_between(dice, 1, 50);
    switch (dice_below(dice, 6)) {
    case 0:
        return pose_look_at(eye, center, dice_point(dice, 3), 0);
    case 1:
        return pose_look_at(eye, center, WORLD_UP, 0);
    case 2:
        angles.pitch = copysign(90, angles.pitch);
        angles.roll = dice_below(dice, 2) ? angles.roll : 0;
        return pose_around_center(center, angles, distance);
    case 3:
        angles.pitch *= 2;
        angles.roll = 0;
        return pose_around_center(center, angles, distance);
    default:
        return pose_at_eye(eye, angles, distance);
    }
}

struct projection dice_projection(struct dice *dice) {
    struct projection p = {0};
    const struct {
        double *member;
        double low, high;
    } ranges[] = {
        {&p.near, 0.05, 0.9},   {&p.far, 200, 2000},       {&p.fovy, 10, 150},
        {&p.fovx, 10, 150},     {&p.focal_length, 10, 90}, {&p.sensor[0], 10, 40},
        {&p.sensor[1], 10, 40}, {&p.aspect, 0.5, 3},       {&p.fx, 500, 2000},
        {&p.fy, 500, 2000},     {&p.cx, 200, 600},         {&p.cy, 200, 400},
        {&p.width, 640, 1920},  {&p.height, 480, 1080},    {&p.left, -2, 0.2},
        {&p.right, 0.5, 2},     {&p.bottom, -2, 0.2},      {&p.top, 0.5, 2},
        {&p.angle, -180, 180},  {&p.theta, 30, 150},       {&p.phi, 30, 150},
        {&p.plane, 0, 20},
    };
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++) {
        *ranges[i].member = dice_between(dice, ranges[i].low, ranges[i].high);
    }
    p.type = dice_below(dice, 5);
    p.style = dice_below(dice, 3);
    p.has_plane = dice_below(dice, 2);
    if (projection_is_parallel(&p)) {
        p.size_by = dice_below(dice, 2) ? SIZE_BY_WINDOW : SIZE_BY_HEIGHT;
        return p;
    }
    p.far = dice_below(dice, 4) ? p.far : INFINITY;
    p.size_by = p.type == PROJECTION_FRUSTUM ? SIZE_BY_WINDOW : SIZE_BY_PIXELS;
    if (p.type == PROJECTION_PERSPECTIVE) {
        p.size_by = dice_below(dice, SIZE_BY_FOCAL_LENGTH + 1);
        struct vec3 shift = dice_point(dice, 0.4 * dice_below(dice, 2));
        p.shift[0] = shift.x;
        p.shift[1] = shift.y;
    }
    return p;
}

struct shot dice_shot(struct dice *dice) {
    struct pose pose = dice_pose(dice);
    return (struct shot){pose, dice_projection(dice)};
}

struct conventions dice_conventions(struct dice *dice) {
    int roll = dice_below(dice, 5 * 4 * 2);
    return (struct conventions){
        .clip = roll % 5, .axes = roll / 5 % 4, .reversed_depth = roll / 20};
}

void check_close(double actual, double expected, const char *what, const char *file, int line) {
    if (actual != expected && !(fabs(actual - expected) <= 1e-9 * fmax(1, fabs(expected)))) {
        ck_abort_msg("%s:%d: %s is %.17g, not %.17g", file, line, what, actual, expected);
    }
}

/* Seeded random poses and lenses, and comparisons to 1e-9. */
#pragma once

#include <check.h>

#include "daemon/model/shot.h"

/* `struct dice dice = {{1}}` is a seed. */
struct dice {
    unsigned short state[3];
};

double dice_between(struct dice *dice, double low, double high);
int dice_below(struct dice *dice, int count);
struct vec3 dice_point(struct dice *dice, double reach);
struct angles dice_angles(struct dice *dice);

/* Of every kind: tilted, level and vertical; each type, each way to give the size. */
struct pose dice_pose(struct dice *dice);
struct projection dice_projection(struct dice *dice);
struct shot dice_shot(struct dice *dice);
struct conventions dice_conventions(struct dice *dice);

/* Relative to the expected value, where that is above 1. It tells Check only of a failure, since
 * each passed assertion costs a write to a file. */
#define assert_close(actual, expected) check_close(actual, expected, #actual, __FILE__, __LINE__)
#define assert_same_point(actual, expected) assert_close(vec3_distance(actual, expected), 0)
#define assert_same_matrix(actual, expected)       \
    for (int element = 0; element < 16; element++) \
    assert_close((actual).m[element], (expected).m[element])

void check_close(double actual, double expected, const char *what, const char *file, int line);

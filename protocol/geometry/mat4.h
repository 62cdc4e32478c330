/* Matrices for column vectors, stored column by column: m[4 * column + row]. */
#pragma once

#include "protocol/geometry/rotation.h"

struct mat4 {
    double m[16];
};

struct vec4 {
    double x, y, z, w;
};

struct mat4 mat4_multiply(const struct mat4 *a, const struct mat4 *b);
struct mat4 mat4_transpose(const struct mat4 *matrix);

/* The matrix times (point, 1), before any division by w. */
struct vec4 mat4_transform(const struct mat4 *matrix, struct vec3 point);

/* transpose(R) * Translate(-eye), in our own axes. */
struct mat4 mat4_view(struct vec3 eye, const struct basis *basis);

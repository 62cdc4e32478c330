#include "protocol/geometry/mat4.h"

struct mat4 mat4_multiply(const struct mat4 *a, const struct mat4 *b) {
    struct mat4 product;
    for (int column = 0; column < 4; column++) {
        const double *weights = &b->m[4 * column];
        for (int row = 0; row < 4; row++) {
            product.m[4 * column + row] = a->m[row] * weights[0] + a->m[4 + row] * weights[1] +
                                          a->m[8 + row] * weights[2] + a->m[12 + row] * weights[3];
        }
    }
    return product;
}

struct mat4 mat4_transpose(const struct mat4 *matrix) {
    struct mat4 transposed;
    for (int column = 0; column < 4; column++) {
        for (int row = 0; row < 4; row++) {
            transposed.m[4 * column + row] = matrix->m[4 * row + column];
        }
    }
    return transposed;
}

static double row_times_point(const struct mat4 *matrix, int row, struct vec3 point) {
    const double *m = &matrix->m[row];
    return m[0] * point.x + m[4] * point.y + m[8] * point.z + m[12];
}

struct vec4 mat4_transform(const struct mat4 *matrix, struct vec3 point) {
    return (struct vec4){row_times_point(matrix, 0, point), row_times_point(matrix, 1, point),
                         row_times_point(matrix, 2, point), row_times_point(matrix, 3, point)};
}

struct mat4 mat4_view(struct vec3 eye, const struct basis *basis) {
    const struct vec3 rows[3] = {basis->right, basis->up, basis->back};
    struct mat4 view = {.m[15] = 1};
    for (int row = 0; row < 3; row++) {
        view.m[row] = rows[row].x;
        view.m[4 + row] = rows[row].y;
        view.m[8 + row] = rows[row].z;
        view.m[12 + row] = -vec3_dot(rows[row], eye);
    }
    return view;
}

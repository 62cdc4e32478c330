#include "clients/cli/import/meshes/lattice.h"

/* An end that has no weight may be NaN. */
static struct vec3 mix(struct vec3 a, struct vec3 b, double t) {
    if (t == 0 || t == 1) {
        return t == 0 ? a : b;
    }
    return vec3_lerp(a, b, t);
}

static double cross(struct vec3 a, struct vec3 b) {
    return a.x * b.y - a.y * b.x;
}

/* The projective map onto a quadrilateral is a bilinear mean with a weight at each corner. A
 * corner's weight is the area of the triangle that the other three make. */
static struct vec3 keystone(const struct vec3 clockwise[4], double s, double t) {
    double shares[] = {(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t};
    struct vec3 sum = {0};
    double total = 0;
    for (int i = 0; i < 4; i++) {
        struct vec3 opposite = clockwise[(i + 2) % 4];
        double weight = shares[i] * cross(vec3_sub(clockwise[(i + 1) % 4], opposite),
                                          vec3_sub(clockwise[(i + 3) % 4], opposite));
        sum = vec3_step(sum, clockwise[i], weight);
        total += weight;
    }
    return vec3_scale(sum, 1 / total);
}

/* Catmull-Rom between the middle two. A missing or unknown outer point continues the line. */
static struct vec3 spline(struct vec3 p[4], double t) {
    p[0] = vec3_is_finite(p[0]) ? p[0] : vec3_lerp(p[1], p[2], -1);
    p[3] = vec3_is_finite(p[3]) ? p[3] : vec3_lerp(p[1], p[2], 2);
    double weights[] = {t * (t * (2 - t) - 1), t * t * (3 * t - 5) + 2, t * (t * (4 - 3 * t) + 1),
                        t * t * (t - 1)};
    struct vec3 sum = {0};
    for (int i = 0; i < 4; i++) {
        sum = vec3_step(sum, p[i], weights[i] / 2);
    }
    return sum;
}

static struct vec3 smooth(const struct lattice *lattice, size_t left, size_t top, double s,
                          double t) {
    struct vec3 across[4];
    for (size_t j = 0; j < 4; j++) {
        struct vec3 line[4];
        for (size_t i = 0; i < 4; i++) {
            /* Before the first node these wrap round, and so lie outside too. */
            size_t column = left + i - 1;
            size_t row = top + j - 1;
            bool is_inside = column < lattice->columns && row < lattice->rows;
            line[i] = is_inside ? lattice->node(lattice, column, row) : vec3(NAN, NAN, NAN);
        }
        across[j] = spline(line, s);
    }
    return spline(across, t);
}

struct vec3 lattice_sample(const struct lattice *lattice, enum interpolation interpolation,
                           double column, double row) {
    size_t left = (size_t)fmin(column, (double)lattice->columns - 2);
    size_t top = (size_t)fmin(row, (double)lattice->rows - 2);
    double s = column - (double)left;
    double t = row - (double)top;
    struct vec3 cell[] = {lattice->node(lattice, left, top), lattice->node(lattice, left + 1, top),
                          lattice->node(lattice, left + 1, top + 1),
                          lattice->node(lattice, left, top + 1)};
    struct vec3 linear = mix(mix(cell[0], cell[1], s), mix(cell[3], cell[2], s), t);
    struct vec3 value = linear;
    switch (interpolation) {
    case INTERPOLATE_LINEAR:
        break;
    case INTERPOLATE_KEYSTONE:
        value = keystone(cell, s, t);
        break;
    case INTERPOLATE_SMOOTH:
        value = smooth(lattice, left, top, s, t);
        break;
    }
    return vec3_is_finite(value) ? value : linear;
}

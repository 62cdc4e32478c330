#include "daemon/align/plane.h"

#include <stdlib.h>

#include "daemon/align/least_squares.h"
#include "protocol/base/alloc.h"
#include "protocol/base/sort.h"

const struct vec2 unit_corners[4] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};

struct vec2 homography_apply(const struct homography *map, struct vec2 point) {
    const double(*m)[3] = map->m;
    double w = m[2][0] * point.x + m[2][1] * point.y + m[2][2];
    return (struct vec2){(m[0][0] * point.x + m[0][1] * point.y + m[0][2]) / w,
                         (m[1][0] * point.x + m[1][1] * point.y + m[1][2]) / w};
}

/* The adjugate will do, since a factor changes nothing. */
struct homography homography_invert(const struct homography *map) {
    struct homography inverse;
    for (int i = 0; i < 3; i++) {
        const double *a = map->m[(i + 1) % 3];
        const double *b = map->m[(i + 2) % 3];
        for (int j = 0; j < 3; j++) {
            inverse.m[j][i] = a[(j + 1) % 3] * b[(j + 2) % 3] - a[(j + 2) % 3] * b[(j + 1) % 3];
        }
    }
    return inverse;
}

struct homography homography_chain(const struct homography *first,
                                   const struct homography *second) {
    struct homography product = {0};
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            for (int k = 0; k < 3; k++) {
                product.m[i][j] += second->m[i][k] * first->m[k][j];
            }
        }
    }
    return product;
}

/* The map that centres one side of the pairs and gives it a spread of 1. False if it is a line. */
static bool normalise(const struct point_pair *pairs, size_t count, bool to,
                      struct homography *map) {
    struct vec2 mean = {0, 0};
    for (size_t i = 0; i < count; i++) {
        struct vec2 point = to ? pairs[i].to : pairs[i].from;
        mean = (struct vec2){mean.x + point.x / (double)count, mean.y + point.y / (double)count};
    }
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (size_t i = 0; i < count; i++) {
        struct vec2 point = to ? pairs[i].to : pairs[i].from;
        xx += (point.x - mean.x) * (point.x - mean.x);
        xy += (point.x - mean.x) * (point.y - mean.y);
        yy += (point.y - mean.y) * (point.y - mean.y);
    }
    double scale = sqrt((double)count / (xx + yy));
    *map =
        (struct homography){{{scale, 0, -scale * mean.x}, {0, scale, -scale * mean.y}, {0, 0, 1}}};
    return xx * yy - xy * xy > 1e-3 * (xx + yy) * (xx + yy);
}

/* The direct linear transform: each pair gives two linear equations for eight unknowns. */
bool homography_fit(const struct point_pair *pairs, size_t count, struct homography *map) {
    struct homography from;
    struct homography to;
    if (count < 4 || !normalise(pairs, count, false, &from) ||
        !normalise(pairs, count, true, &to)) {
        return false;
    }
    struct equations equations;
    equations_init(&equations, 8, (size_t[8]){0});
    for (size_t i = 0; i < count; i++) {
        struct vec2 a = homography_apply(&from, pairs[i].from);
        struct vec2 b = homography_apply(&to, pairs[i].to);
        static const size_t all[] = {0, 1, 2, 3, 4, 5, 6, 7};
        equations_add(&equations, 8, all, (double[]){a.x, a.y, 1, 0, 0, 0, -a.x * b.x, -a.y * b.x},
                      b.x);
        equations_add(&equations, 8, all, (double[]){0, 0, 0, a.x, a.y, 1, -a.x * b.y, -a.y * b.y},
                      b.y);
    }
    double h[8] = {0};
    bool solved = equations_solve(&equations, 0, h);
    equations_finish(&equations);
    struct homography middle = {{{h[0], h[1], h[2]}, {h[3], h[4], h[5]}, {h[6], h[7], 1}}};
    struct homography back = homography_invert(&to);
    middle = homography_chain(&from, &middle);
    *map = homography_chain(&middle, &back);
    return solved;
}

struct homography similarity_fit(const struct point_pair *pairs, size_t count) {
    struct homography from;
    normalise(pairs, count, false, &from);
    double a = 0;
    double b = 0;
    struct vec2 mean = {0, 0};
    for (size_t i = 0; i < count; i++) {
        struct vec2 p = homography_apply(&from, pairs[i].from);
        struct vec2 q = {pairs[i].to.x / (double)count, pairs[i].to.y / (double)count};
        a += p.x * q.x + p.y * q.y;
        b += p.x * q.y - p.y * q.x;
        mean = (struct vec2){mean.x + q.x, mean.y + q.y};
    }
    return homography_chain(&from,
                            &(struct homography){{{a, -b, mean.x}, {b, a, mean.y}, {0, 0, 1}}});
}

void rect_include(struct rect *rect, struct vec2 point) {
    rect->low = (struct vec2){fmin(rect->low.x, point.x), fmin(rect->low.y, point.y)};
    rect->high = (struct vec2){fmax(rect->high.x, point.x), fmax(rect->high.y, point.y)};
}

bool rects_meet(struct rect a, struct rect b) {
    return a.low.x < b.high.x && b.low.x < a.high.x && a.low.y < b.high.y && b.low.y < a.high.y;
}

struct vec2 rect_fractions(struct rect rect, struct vec2 point) {
    return (struct vec2){(point.x - rect.low.x) / (rect.high.x - rect.low.x),
                         (point.y - rect.low.y) / (rect.high.y - rect.low.y)};
}

struct vec2 rect_point(struct rect rect, struct vec2 fractions) {
    return (struct vec2){rect.low.x + fractions.x * (rect.high.x - rect.low.x),
                         rect.low.y + fractions.y * (rect.high.y - rect.low.y)};
}

struct outline unit_outline(void) {
    struct outline outline;
    int steps = OUTLINE_POINTS / 4;
    for (int i = 0; i < OUTLINE_POINTS; i++) {
        struct rect side = {unit_corners[i / steps], unit_corners[(i / steps + 1) % 4]};
        double along = (double)(i % steps) / steps;
        outline.points[i] = rect_point(side, (struct vec2){along, along});
    }
    return outline;
}

struct rect outline_rect(const struct outline *outline) {
    struct rect rect = EMPTY_RECT;
    for (int i = 0; i < OUTLINE_POINTS; i++) {
        rect_include(&rect, outline->points[i]);
    }
    return rect;
}

double median(double *values, size_t count) {
    sort_doubles(values, count);
    return count > 0 ? values[count / 2] : 0;
}

/* Where the outline crosses a level line, from the left. Returns how often. */
static int crossings(const struct outline *outline, double y, double xs[OUTLINE_POINTS]) {
    int count = 0;
    for (int i = 0; i < OUTLINE_POINTS; i++) {
        struct vec2 a = outline->points[i];
        struct vec2 b = outline->points[(i + 1) % OUTLINE_POINTS];
        if ((a.y <= y) != (b.y <= y)) {
            xs[count++] = a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x);
        }
    }
    sort_doubles(xs, count);
    return count;
}

enum {
    STEPS = 2048
};

static void cover_row(const struct outline *outline, struct rect bounds, double y, bool *covered) {
    double xs[OUTLINE_POINTS];
    int count = crossings(outline, y, xs);
    double scale = STEPS / (bounds.high.x - bounds.low.x);
    for (int i = 0; i + 1 < count; i += 2) {
        int first = (int)clamp(ceil((xs[i] - bounds.low.x) * scale), 0, STEPS + 1);
        int last = (int)clamp(floor((xs[i + 1] - bounds.low.x) * scale), -1, STEPS);
        for (int x = first; x <= last; x++) {
            covered[x] = true;
        }
    }
}

/* Goes down a lattice of points, keeping how many covered ones stand above each in the present row.
 * The widest span for each height then falls out of a stack of rising heights. */
struct rect largest_covered_rect(const struct outline *outlines, size_t count, struct rect bounds) {
    int heights[STEPS + 2] = {0};
    int largest = 0;
    struct rect best = {{0, 0}, {0, 0}};
    for (int y = 0; y <= STEPS; y++) {
        bool covered[STEPS + 2] = {false};
        double level = rect_point(bounds, (struct vec2){0, (double)y / STEPS}).y;
        for (size_t i = 0; i < count; i++) {
            cover_row(&outlines[i], bounds, level, covered);
        }
        int stack[STEPS + 2];
        int depth = 0;
        for (int x = 0; x <= STEPS + 1; x++) {
            heights[x] = covered[x] ? heights[x] + 1 : 0;
            while (depth > 0 && heights[stack[depth - 1]] >= heights[x]) {
                int height = heights[stack[--depth]];
                int left = depth > 0 ? stack[depth - 1] + 1 : 0;
                if (height * (x - left) > largest) {
                    largest = height * (x - left);
                    best = (struct rect){{(double)left / STEPS, (y + 1.0 - height) / STEPS},
                                         {(x - 1.0) / STEPS, (double)y / STEPS}};
                }
            }
            stack[depth++] = x;
        }
    }
    return (struct rect){rect_point(bounds, best.low), rect_point(bounds, best.high)};
}

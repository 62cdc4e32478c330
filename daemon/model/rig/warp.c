#include "daemon/model/rig/warp.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

/* Twice the area of a triangle of corners, below which they count as lying in a line. */
static const double least_area = 1e-6;

const struct warp no_warp = {
    .corners = {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
    .alpha_gamma = 2.2,
    .gamma = 2.2,
    .gain = {1, 1, 1},
};

struct warp *warp_copy(const struct warp *warp) {
    struct warp *copy = must_copy(warp, sizeof *warp);
    copy->references = 1;
    const struct grid *grid = &warp->grid;
    if (grid->points) {
        size_t count = (size_t)grid->columns * (size_t)grid->rows;
        copy->grid.points = must_copy(grid->points, count * sizeof *grid->points);
    }
    if (warp->masks) {
        copy->masks = must_copy(warp->masks, warp->mask_count * sizeof *warp->masks);
    }
    blob_retain(copy->mesh);
    blob_retain(copy->alpha_map);
    blob_retain(copy->black_map);
    return copy;
}

const struct warp *warp_retain(const struct warp *warp) {
    if (warp) {
        ((struct warp *)warp)->references++;
    }
    return warp;
}

void warp_release(const struct warp *warp) {
    struct warp *owned = (struct warp *)warp;
    if (!owned || --owned->references > 0) {
        return;
    }
    blob_release(owned->mesh);
    blob_release(owned->alpha_map);
    blob_release(owned->black_map);
    free(owned->grid.points);
    free(owned->masks);
    free(owned);
}

size_t warp_point_count(const struct warp *warp) {
    size_t count = (size_t)warp->grid.columns * (size_t)warp->grid.rows;
    for (size_t i = 0; i < warp->mask_count; i++) {
        count += warp->masks[i].count;
    }
    return count;
}

bool corners_are_convex(const struct vec2 corners[4]) {
    int clockwise = 0;
    int anticlockwise = 0;
    for (int i = 0; i < 4; i++) {
        double area = vec2_area(corners[i], corners[(i + 1) % 4], corners[(i + 2) % 4]);
        clockwise += area > least_area;
        anticlockwise += area < -least_area;
    }
    return clockwise == 4 || anticlockwise == 4;
}

/* How much four neighbouring points of a row count at one place along it. */
struct taps {
    int first;
    double weights[4];
};

/* Catmull-Rom. It needs a point beyond each end, which goes on along the parabola through the last
 * three, so that a curved screen is as exact at its edges as in its middle. */
static struct taps taps_at(double place, int count) {
    int cell = (int)fmin(place * (count - 1), count - 2);
    double t = place * (count - 1) - cell;
    if (count == 2) {
        return (struct taps){0, {1 - t, t}};
    }
    double before = t * (t * (2 - t) - 1) / 2;
    double from = (t * t * (3 * t - 5) + 2) / 2;
    double to = t * (t * (4 - 3 * t) + 1) / 2;
    double after = t * t * (t - 1) / 2;
    if (cell == 0) {
        return (struct taps){0, {from + 3 * before, to - 3 * before, after + before}};
    }
    if (cell == count - 2) {
        return (struct taps){cell - 1, {before + after, from - 3 * after, to + 3 * after}};
    }
    return (struct taps){cell - 1, {before, from, to, after}};
}

struct vec2 grid_apply(const struct grid *grid, struct vec2 point) {
    if (grid->columns == 0) {
        return point;
    }
    /* A point outside moves as the nearest one of the edge does. */
    struct vec2 inside = {clamp(point.x, 0, 1), clamp(point.y, 0, 1)};
    struct vec2 result = {point.x - inside.x, point.y - inside.y};
    struct taps across = taps_at(inside.x, grid->columns);
    struct taps down = taps_at(inside.y, grid->rows);
    for (int j = 0; j < 4 && down.first + j < grid->rows; j++) {
        for (int i = 0; i < 4 && across.first + i < grid->columns; i++) {
            struct vec2 control = grid->points[(down.first + j) * grid->columns + across.first + i];
            result.x += across.weights[i] * down.weights[j] * control.x;
            result.y += across.weights[i] * down.weights[j] * control.y;
        }
    }
    return result;
}

bool grid_is_folded(const struct grid *grid, struct vec2 *where) {
    enum {
        STEPS = 2 * (MAX_GRID_SIDE - 1)
    };
    struct vec2 rows[2][STEPS + 1];
    for (int j = 0; j <= STEPS; j++) {
        struct vec2 *row = rows[j % 2];
        const struct vec2 *above = rows[1 - j % 2];
        for (int i = 0; i <= STEPS; i++) {
            *where = (struct vec2){(double)i / STEPS, (double)j / STEPS};
            row[i] = grid_apply(grid, *where);
            if (i > 0 && j > 0 &&
                (vec2_area(above[i - 1], above[i], row[i]) <= 0 ||
                 vec2_area(above[i - 1], row[i], row[i - 1]) <= 0)) {
                return true;
            }
        }
    }
    return false;
}

struct vec2 warp_turn(const struct warp *warp, struct vec2 point) {
    if (warp->mirror) {
        point.x = 1 - point.x;
    }
    for (int i = 0; i < warp->quarter_turns; i++) {
        point = (struct vec2){1 - point.y, point.x};
    }
    return point;
}

struct vec2 warp_unturn(const struct warp *warp, struct vec2 point) {
    for (int i = 0; i < warp->quarter_turns; i++) {
        point = (struct vec2){point.y, 1 - point.x};
    }
    if (warp->mirror) {
        point.x = 1 - point.x;
    }
    return point;
}

/* (x w, y w, w) = matrix (u, v, 1). Asking that (1,1) lands on the third corner leaves two linear
 * equations for the last row, and the other corners then give the rest. */
struct corner_pin corner_pin_of(const struct warp *warp) {
    const struct vec2 *corners = warp->corners;
    struct vec2 origin = corners[0];
    struct vec2 right = corners[1];
    struct vec2 below = corners[3];
    double area = vec2_area(right, corners[2], below);
    double g = vec2_area(origin, corners[2], below) / area - 1;
    double h = vec2_area(origin, right, corners[2]) / area - 1;
    return (struct corner_pin){
        warp,
        {{right.x * (1 + g) - origin.x, below.x * (1 + h) - origin.x, origin.x},
         {right.y * (1 + g) - origin.y, below.y * (1 + h) - origin.y, origin.y},
         {g, h, 1}},
    };
}

double corner_pin_apply(const struct corner_pin *pin, struct vec2 point, struct vec2 *output) {
    point = grid_apply(&pin->warp->grid, point);
    double mapped[3];
    for (int i = 0; i < 3; i++) {
        const double *row = pin->matrix[i];
        mapped[i] = row[0] * point.x + row[1] * point.y + row[2];
    }
    if (!(mapped[2] > 1e-9)) {
        return 0;
    }
    *output = warp_turn(pin->warp, (struct vec2){mapped[0] / mapped[2], mapped[1] / mapped[2]});
    return 1 / mapped[2];
}

bool corner_pin_undo(const struct corner_pin *pin, struct vec2 output, struct vec2 *point) {
    output = warp_unturn(pin->warp, output);
    /* The points that land at this x lie on one line, and those that land at this y on another. */
    struct vec3 rows[3];
    for (int i = 0; i < 3; i++) {
        rows[i] = vec3(pin->matrix[i][0], pin->matrix[i][1], pin->matrix[i][2]);
    }
    struct vec3 meeting =
        vec3_cross(vec3_step(rows[0], rows[2], -output.x), vec3_step(rows[1], rows[2], -output.y));
    *point = (struct vec2){meeting.x / meeting.z, meeting.y / meeting.z};
    return vec3_dot(rows[2], meeting) * meeting.z > 0;
}

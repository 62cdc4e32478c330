#include "daemon/codec/warp.h"

#include <stdio.h>
#include <stdlib.h>

#include "daemon/codec/blob.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

/* Points may lie outside the output, but not so far that they are likely to be in pixels. */
static const double point_reach = 10;
static const double highest_gain = 2;

static const char *const fields[] = {"corners", "grid",        "mesh",        "mirror",    "rotate",
                                     "masks",   "alpha_map",   "alpha_gamma", "black_map", "gamma",
                                     "gain",    "black_level", NULL};

/* `list` must hold exactly `count` points, and is blamed as `key`. */
static bool read_points(const struct reader *reader, const char *key, const json_t *list,
                        size_t count, struct vec2 *points) {
    if (!json_is_array(list)) {
        return read_refuse(reader, PROBLEM_WRONG_TYPE, key, "must be an array of points, [x,y]");
    }
    if (json_array_size(list) != count) {
        return read_refuse(reader, PROBLEM_INVALID_VALUE, key, "must have %zu points, not %zu",
                           count, json_array_size(list));
    }
    for (size_t i = 0; i < count; i++) {
        const json_t *point = json_array_get(list, i);
        const json_t *x = json_array_get(point, 0);
        const json_t *y = json_array_get(point, 1);
        if (json_array_size(point) != 2 || !json_is_number(x) || !json_is_number(y)) {
            return read_refuse(reader, PROBLEM_WRONG_TYPE, key,
                               "has something else than [x,y] at index %zu", i);
        }
        points[i] = (struct vec2){json_number_value(x), json_number_value(y)};
        if (fmax(fabs(points[i].x), fabs(points[i].y)) > point_reach) {
            return read_refuse(
                reader, PROBLEM_INVALID_VALUE, key,
                "is in fractions from 0 to 1, not pixels; [%g,%g] is too far outside", points[i].x,
                points[i].y);
        }
    }
    return true;
}

static bool read_corners(const struct reader *reader, struct warp *warp) {
    const json_t *list = read_member(reader, "corners");
    if (!list) {
        return true;
    }
    warp->has_corners = !json_is_null(list);
    if (!warp->has_corners) {
        memcpy(warp->corners, no_warp.corners, sizeof warp->corners);
        return true;
    }
    return read_points(reader, "corners", list, 4, warp->corners) &&
           (corners_are_convex(warp->corners) ||
            read_refuse(reader, PROBLEM_INVALID_VALUE, "corners",
                        "would fold or flatten the picture: they must make a convex shape, in the "
                        "order top left, top right, bottom right, bottom left"));
}

/* With no `points`, the new grid follows the surface of the old one. */
static bool fill_grid(const struct reader *reader, const struct grid *old, struct grid *grid) {
    if (!read_only(reader, (const char *const[]){"columns", "rows", "points", NULL}) ||
        !read_require(reader, "columns") || !read_require(reader, "rows") ||
        !read_integer(reader, "columns", 2, MAX_GRID_SIDE, &grid->columns) ||
        !read_integer(reader, "rows", 2, MAX_GRID_SIDE, &grid->rows)) {
        return false;
    }
    size_t count = (size_t)grid->columns * (size_t)grid->rows;
    grid->points = must_alloc(count * sizeof *grid->points);
    const json_t *list = read_member(reader, "points");
    if (list && !read_points(reader, "points", list, count, grid->points)) {
        return false;
    }
    for (int j = 0; !list && j < grid->rows; j++) {
        for (int i = 0; i < grid->columns; i++) {
            struct vec2 rest = {i / (grid->columns - 1.0), j / (grid->rows - 1.0)};
            struct vec2 moved = grid_apply(old, rest);
            grid->points[j * grid->columns + i] =
                (struct vec2){clamp(moved.x, -point_reach, point_reach),
                              clamp(moved.y, -point_reach, point_reach)};
        }
    }
    struct vec2 where;
    return !grid_is_folded(grid, &where) ||
           read_refuse(reader, PROBLEM_INVALID_VALUE, "points",
                       "fold the picture over near column %.0f of row %.0f, counted from 1",
                       1 + where.x * (grid->columns - 1), 1 + where.y * (grid->rows - 1));
}

static bool read_grid(const struct reader *reader, struct warp *warp) {
    if (!read_member(reader, "grid")) {
        return true;
    }
    struct grid old = warp->grid;
    struct reader inner;
    warp->grid = (struct grid){0};
    bool read = read_is_null(reader, "grid") ||
                (read_object(reader, "grid", &inner) && fill_grid(&inner, &old, &warp->grid));
    free(old.points);
    return read;
}

static bool read_masks(const struct reader *reader, struct warp *warp) {
    const json_t *masks = NULL;
    if (!read_member(reader, "masks")) {
        return true;
    }
    if (!read_is_null(reader, "masks") && !read_array(reader, "masks", MAX_MASKS, &masks)) {
        return false;
    }
    free(warp->masks);
    warp->mask_count = json_array_size(masks);
    warp->masks = warp->mask_count ? must_alloc(warp->mask_count * sizeof *warp->masks) : NULL;
    for (size_t i = 0; i < warp->mask_count; i++) {
        const json_t *list = json_array_get(masks, i);
        struct polygon *mask = &warp->masks[i];
        char key[32];
        snprintf(key, sizeof key, "masks[%zu]", i);
        mask->count = json_array_size(list);
        if (mask->count < 3 || mask->count > MAX_MASK_POINTS) {
            return read_refuse(reader, PROBLEM_INVALID_VALUE, key,
                               "must be a polygon of 3 to %d points, [[x,y],...]", MAX_MASK_POINTS);
        }
        if (!read_points(reader, key, list, mask->count, mask->points)) {
            return false;
        }
    }
    return true;
}

static bool read_turns(const struct reader *reader, struct warp *warp) {
    double degrees = warp->quarter_turns * 90;
    if (read_is_null(reader, "rotate")) {
        degrees = 0;
    } else if (!read_number(reader, "rotate", &degrees)) {
        return false;
    }
    if (fmod(degrees, 90) != 0 || fabs(degrees) > 360) {
        return read_refuse(reader, PROBLEM_INVALID_VALUE, "rotate",
                           "must be 0, 90, 180 or 270, not %g; use corners for other angles",
                           degrees);
    }
    warp->quarter_turns = ((int)degrees / 90 + 4) % 4;
    if (read_is_null(reader, "mirror")) {
        warp->mirror = false;
        return true;
    }
    return read_bool(reader, "mirror", &warp->mirror);
}

static bool read_level(const struct reader *reader, const char *key, double lowest, double highest,
                       double usual, double *level) {
    if (read_is_null(reader, key)) {
        *level = usual;
        return true;
    }
    return read_between(reader, key, lowest, highest, level);
}

static bool read_gain(const struct reader *reader, struct warp *warp) {
    if (read_is_null(reader, "gain")) {
        memcpy(warp->gain, no_warp.gain, sizeof warp->gain);
    } else if (!read_numbers(reader, "gain", 3, warp->gain)) {
        return false;
    }
    for (int i = 0; i < 3; i++) {
        if (warp->gain[i] < 0 || warp->gain[i] > highest_gain) {
            return read_refuse(reader, PROBLEM_INVALID_VALUE, "gain",
                               "must be red, green and blue from 0 to %g, not %g", highest_gain,
                               warp->gain[i]);
        }
    }
    return true;
}

static bool read_members(const struct reader *reader, const struct world *world,
                         struct warp *warp) {
    return read_only(reader, fields) && read_corners(reader, warp) && read_grid(reader, warp) &&
           blob_read(reader, "mesh", BLOB_MESH, world, &warp->mesh) && read_turns(reader, warp) &&
           read_masks(reader, warp) &&
           blob_read(reader, "alpha_map", BLOB_MAP, world, &warp->alpha_map) &&
           read_level(reader, "alpha_gamma", 0.1, 10, no_warp.alpha_gamma, &warp->alpha_gamma) &&
           blob_read(reader, "black_map", BLOB_MAP, world, &warp->black_map) &&
           read_level(reader, "black_level", 0, 0.1, no_warp.black_level, &warp->black_level) &&
           read_level(reader, "gamma", 1, 4, no_warp.gamma, &warp->gamma) &&
           read_gain(reader, warp) &&
           (!warp->black_map || warp->black_level == 0 ||
            read_refuse(reader, PROBLEM_CONTRADICTION, "black_level",
                        "and black_map both lift the black; set one of them to null"));
}

static bool changes_nothing(const struct warp *warp) {
    struct buffer text = {0};
    warp_emit(&text, NULL, warp);
    bool is_empty = text.length == strlen("{}");
    buffer_finish(&text);
    return is_empty;
}

bool warp_read(const struct reader *display, const struct world *world, const struct warp **warp) {
    if (!read_member(display, "warp")) {
        return true;
    }
    struct warp *edited = NULL;
    if (!read_is_null(display, "warp")) {
        struct reader reader;
        edited = warp_copy(*warp ? *warp : &no_warp);
        if (!read_object(display, "warp", &reader) || !read_members(&reader, world, edited)) {
            warp_release(edited);
            return false;
        }
        if (changes_nothing(edited)) {
            warp_release(edited);
            edited = NULL;
        }
    }
    warp_release(*warp);
    *warp = edited;
    return true;
}

static void emit_points(struct buffer *out, const char *key, const struct vec2 *points,
                        size_t count) {
    emit_array_begin(out, key);
    for (size_t i = 0; i < count; i++) {
        emit_numbers(out, NULL, (double[]){points[i].x, points[i].y}, 2);
    }
    emit_array_end(out);
}

static void emit_blob(struct buffer *out, const char *key, const struct blob *blob) {
    if (blob) {
        emit_string(out, key, blob->document.name);
    }
}

static void emit_unless(struct buffer *out, const char *key, double value, double usual) {
    if (value != usual) {
        emit_number(out, key, value);
    }
}

void warp_emit(struct buffer *out, const char *key, const struct warp *warp) {
    const struct grid *grid = &warp->grid;
    emit_object_begin(out, key);
    if (warp->has_corners) {
        emit_points(out, "corners", warp->corners, 4);
    }
    if (grid->columns > 0) {
        emit_object_begin(out, "grid");
        emit_number(out, "columns", grid->columns);
        emit_number(out, "rows", grid->rows);
        emit_points(out, "points", grid->points, (size_t)grid->columns * (size_t)grid->rows);
        emit_object_end(out);
    }
    emit_blob(out, "mesh", warp->mesh);
    if (warp->mirror) {
        emit_bool(out, "mirror", true);
    }
    emit_unless(out, "rotate", warp->quarter_turns * 90, 0);
    if (warp->mask_count > 0) {
        emit_array_begin(out, "masks");
        for (size_t i = 0; i < warp->mask_count; i++) {
            emit_points(out, NULL, warp->masks[i].points, warp->masks[i].count);
        }
        emit_array_end(out);
    }
    emit_blob(out, "alpha_map", warp->alpha_map);
    emit_unless(out, "alpha_gamma", warp->alpha_gamma, no_warp.alpha_gamma);
    emit_blob(out, "black_map", warp->black_map);
    emit_unless(out, "black_level", warp->black_level, no_warp.black_level);
    emit_unless(out, "gamma", warp->gamma, no_warp.gamma);
    if (warp->gain[0] != 1 || warp->gain[1] != 1 || warp->gain[2] != 1) {
        emit_numbers(out, "gain", warp->gain, 3);
    }
    emit_object_end(out);
}

#include "daemon/codec/layout.h"

#include <stdlib.h>

#include "daemon/codec/display.h"
#include "daemon/model/rig/layout.h"
#include "protocol/geometry/scalar.h"

enum layout_type {
    LAYOUT_WALL,
    LAYOUT_RING,
    LAYOUT_CAVE,
    LAYOUT_CUBE,
    LAYOUT_PROJECTORS,
    LAYOUT_DOME
};

static const char *const type_names[] = {"wall",       "ring", "cave", "cube",
                                         "projectors", "dome", NULL};
static const char *const common_fields[] = {"type", "pixels", NULL};
static const char *const own_fields[][6] = {
    [LAYOUT_WALL] = {"rows", "columns", "panel", "bezel", "distance"},
    [LAYOUT_RING] = {"count", "span", "fovy", "overlap"},
    [LAYOUT_CAVE] = {"size", "faces"},
    [LAYOUT_CUBE] = {NULL},
    [LAYOUT_PROJECTORS] = {"rows", "columns", "overlap"},
    [LAYOUT_DOME] = {"fov", "tilt"},
};

static const double usual_display_aspect = 16.0 / 9;
static const double usual_overlap = 0.15;
static const double widest_overlap = 0.9;

static double aspect_of(const int pixels[2], double usual) {
    return pixels[0] > 0 ? (double)pixels[0] / pixels[1] : usual;
}

static bool read_lengths(const struct reader *layout, const char *key, size_t count,
                         double *lengths) {
    if (!read_require(layout, key) || !read_numbers(layout, key, count, lengths)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (lengths[i] < DISPLAY_SMALLEST_SIZE || lengths[i] > DISPLAY_LARGEST_LENGTH) {
            return read_refuse(layout, PROBLEM_INVALID_VALUE, key,
                               "must have lengths from %g to %.0f metres, not %g",
                               DISPLAY_SMALLEST_SIZE, DISPLAY_LARGEST_LENGTH, lengths[i]);
        }
    }
    return true;
}

static bool read_one_or_two(const struct reader *layout, const char *key, double values[2]) {
    const json_t *given = read_member(layout, key);
    if (json_is_number(given)) {
        values[0] = values[1] = json_number_value(given);
        return true;
    }
    return read_numbers(layout, key, 2, values) ||
           read_refuse(layout, PROBLEM_WRONG_TYPE, key, "must be a number or [x,y]");
}

static bool read_rows_and_columns(const struct reader *layout, int *rows, int *columns) {
    return read_integer(layout, "rows", 1, MAX_DISPLAYS, rows) &&
           read_integer(layout, "columns", 1, MAX_DISPLAYS, columns) &&
           (*rows * *columns <= MAX_DISPLAYS ||
            read_refuse(layout, PROBLEM_LIMIT, NULL, "has %d displays; the limit is %d",
                        *rows * *columns, MAX_DISPLAYS));
}

static bool check_overlap(const struct reader *layout, double overlap) {
    return (overlap >= 0 && overlap <= widest_overlap) ||
           read_refuse(layout, PROBLEM_INVALID_VALUE, "overlap",
                       "is a fraction of one display, from 0 to %g, not %g", widest_overlap,
                       overlap);
}

static bool read_bezel(const struct reader *layout, struct wall_layout *wall) {
    if (!read_one_or_two(layout, "bezel", wall->bezel)) {
        return false;
    }
    for (int axis = 0; axis < 2; axis++) {
        if (wall->bezel[axis] < 0 || 2 * wall->bezel[axis] >= wall->panel[axis]) {
            return read_refuse(layout, PROBLEM_INVALID_VALUE, "bezel",
                               "must be from 0 to under half the panel's %g, in the same unit, "
                               "not %g",
                               wall->panel[axis], wall->bezel[axis]);
        }
    }
    return true;
}

static bool read_wall(const struct reader *layout, struct display_set *set, double *aspect) {
    struct wall_layout wall = {.rows = 1, .columns = 1};
    if (!read_rows_and_columns(layout, &wall.rows, &wall.columns) ||
        !read_lengths(layout, "panel", 2, wall.panel) || !read_bezel(layout, &wall) ||
        !read_between(layout, "distance", SCREEN_NEAREST_EYE, DISPLAY_LARGEST_LENGTH,
                      &wall.distance)) {
        return false;
    }
    layout_wall(set, &wall);
    *aspect = wall_aspect(&wall);
    return true;
}

static bool read_projectors(const struct reader *layout, const int pixels[2],
                            struct display_set *set, struct layout_settings *settings) {
    struct projector_layout grid = {1, 1, {usual_overlap, usual_overlap}};
    if (!read_rows_and_columns(layout, &grid.rows, &grid.columns) ||
        !read_one_or_two(layout, "overlap", grid.overlap) ||
        !check_overlap(layout, grid.overlap[0]) || !check_overlap(layout, grid.overlap[1])) {
        return false;
    }
    layout_projectors(set, &grid);
    settings->aspect = projectors_aspect(&grid, aspect_of(pixels, usual_display_aspect));
    settings->blend = true;
    return true;
}

static bool read_dome(const struct reader *layout, const int pixels[2], struct display_set *set) {
    double fov = 180;
    double tilt = 0;
    if (!read_between(layout, "fov", 1, 360, &fov) ||
        !read_between(layout, "tilt", -360, 360, &tilt)) {
        return false;
    }
    layout_dome(set, fov, tilt, aspect_of(pixels, 1));
    return true;
}

static bool read_ring(const struct reader *layout, const int pixels[2], struct display_set *set,
                      bool *blend) {
    struct ring_layout ring = {.span = 360};
    if (!read_require(layout, "count") ||
        !read_integer(layout, "count", 1, MAX_DISPLAYS, &ring.count) ||
        !read_between(layout, "span", 0.01, 360, &ring.span) ||
        !read_between(layout, "fovy", 0.01, 179.99, &ring.fovy) ||
        !read_number(layout, "overlap", &ring.overlap) || !check_overlap(layout, ring.overlap)) {
        return false;
    }
    double fovx = ring_fovx(&ring);
    if (fovx / 2 > DISPLAY_WIDEST_ANGLE) {
        return read_refuse(layout, PROBLEM_INVALID_VALUE, "count",
                           "gives each display %g degrees, but a flat picture covers less than "
                           "180: use more displays or a smaller span",
                           fovx);
    }
    if (ring.fovy == 0) {
        double aspect = aspect_of(pixels, usual_display_aspect);
        ring.fovy = tidy(2 * atan2_degrees(tan_degrees(fovx / 2), aspect));
    }
    layout_ring(set, &ring);
    *blend = ring.overlap > 0;
    return true;
}

static bool read_faces(const struct reader *layout, bool has_face[CAVE_FACES]) {
    const json_t *faces = NULL;
    if (!read_array(layout, "faces", CAVE_FACES, &faces)) {
        return false;
    }
    if (!faces) {
        has_face[FACE_FRONT] = has_face[FACE_LEFT] = true;
        has_face[FACE_RIGHT] = has_face[FACE_FLOOR] = true;
        return true;
    }
    for (size_t i = 0; i < json_array_size(faces); i++) {
        const char *name = json_string_value(json_array_get(faces, i));
        int face = 0;
        if (!name) {
            return read_refuse(layout, PROBLEM_WRONG_TYPE, "faces", "must be an array of strings");
        }
        if (!choice_parse(cave_face_names, name, "layout.faces", &face, layout->problem)) {
            return false;
        }
        if (has_face[face]) {
            return read_refuse(layout, PROBLEM_INVALID_VALUE, "faces", "has %s twice", name);
        }
        has_face[face] = true;
    }
    return json_array_size(faces) > 0 ||
           read_refuse(layout, PROBLEM_INVALID_VALUE, "faces", "must name at least one face");
}

static bool read_cave(const struct reader *layout, struct display_set *set) {
    struct cave_layout cave = {0};
    if (!read_lengths(layout, "size", 3, cave.size) || !read_faces(layout, cave.has_face)) {
        return false;
    }
    layout_cave(set, &cave);
    return true;
}

static bool fill(const struct reader *layout, enum layout_type type, const int pixels[2],
                 struct display_set *set, struct layout_settings *settings) {
    switch (type) {
    case LAYOUT_WALL:
        return read_wall(layout, set, &settings->aspect);
    case LAYOUT_RING:
        return read_ring(layout, pixels, set, &settings->blend);
    case LAYOUT_CAVE:
        return read_cave(layout, set);
    case LAYOUT_CUBE:
        layout_cube(set);
        return true;
    case LAYOUT_PROJECTORS:
        return read_projectors(layout, pixels, set, settings);
    case LAYOUT_DOME:
        return read_dome(layout, pixels, set);
    }
    abort();
}

/* Whatever is stored must read back, so what a layout made is checked as if it had been written. */
static bool check_displays(const struct reader *layout, const struct display_set *set) {
    for (size_t i = 0; i < set->count; i++) {
        struct reader blamed = {NULL, layout->problem, NULL, NULL};
        if (!display_check(&blamed, &set->items[i].display)) {
            return read_refuse(layout, PROBLEM_INVALID_VALUE, NULL,
                               "makes the display %s too small or too large", set->items[i].name);
        }
    }
    return true;
}

struct display_set *layout_read(const struct reader *layout, struct layout_settings *settings) {
    int type = 0;
    int pixels[2] = {0, 0};
    if (!read_require(layout, "type") || !read_choice(layout, "type", type_names, &type) ||
        !read_only_any(layout,
                       (const char *const *const[]){common_fields, own_fields[type], NULL}) ||
        !read_pixels(layout, pixels)) {
        return NULL;
    }
    *settings = (struct layout_settings){0};
    struct display_set *set = display_set_create();
    if (!fill(layout, type, pixels, set, settings) || !check_displays(layout, set)) {
        display_set_release(set);
        return NULL;
    }
    for (size_t i = 0; i < set->count; i++) {
        memcpy(set->items[i].pixels, pixels, sizeof pixels);
    }
    return set;
}

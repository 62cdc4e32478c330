#include "daemon/codec/layout.h"

#include <stdlib.h>

#include "daemon/codec/display.h"
#include "daemon/model/rig/layout.h"
#include "protocol/geometry/scalar.h"

enum layout_type {
    LAYOUT_WALL,
    LAYOUT_RING,
    LAYOUT_CAVE,
    LAYOUT_CUBE
};

static const char *const type_names[] = {"wall", "ring", "cave", "cube", NULL};
static const char *const common_fields[] = {"type", "pixels", NULL};
static const char *const own_fields[][6] = {
    [LAYOUT_WALL] = {"rows", "columns", "panel", "bezel", "distance"},
    [LAYOUT_RING] = {"count", "span", "fovy"},
    [LAYOUT_CAVE] = {"size", "faces"},
    [LAYOUT_CUBE] = {NULL},
};

static const double usual_display_aspect = 16.0 / 9;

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

static bool read_bezel(const struct reader *layout, struct wall_layout *wall) {
    const json_t *given = read_member(layout, "bezel");
    if (json_is_number(given)) {
        wall->bezel[0] = wall->bezel[1] = json_number_value(given);
    } else if (!read_numbers(layout, "bezel", 2, wall->bezel)) {
        return read_refuse(layout, PROBLEM_WRONG_TYPE, "bezel", "must be a number or [x,y]");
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
    if (!read_integer(layout, "rows", 1, MAX_DISPLAYS, &wall.rows) ||
        !read_integer(layout, "columns", 1, MAX_DISPLAYS, &wall.columns) ||
        !read_lengths(layout, "panel", 2, wall.panel) || !read_bezel(layout, &wall) ||
        !read_between(layout, "distance", SCREEN_NEAREST_EYE, DISPLAY_LARGEST_LENGTH,
                      &wall.distance)) {
        return false;
    }
    if (wall.rows * wall.columns > MAX_DISPLAYS) {
        return read_refuse(layout, PROBLEM_LIMIT, NULL, "has %d displays; the limit is %d",
                           wall.rows * wall.columns, MAX_DISPLAYS);
    }
    layout_wall(set, &wall);
    *aspect = wall_aspect(&wall);
    return true;
}

static bool read_ring(const struct reader *layout, const int pixels[2], struct display_set *set) {
    struct ring_layout ring = {.span = 360};
    if (!read_require(layout, "count") ||
        !read_integer(layout, "count", 1, MAX_DISPLAYS, &ring.count) ||
        !read_between(layout, "span", 0.01, 360, &ring.span) ||
        !read_between(layout, "fovy", 0.01, 179.99, &ring.fovy)) {
        return false;
    }
    double fovx = ring.span / ring.count;
    if (fovx / 2 > DISPLAY_WIDEST_ANGLE) {
        return read_refuse(layout, PROBLEM_INVALID_VALUE, "count",
                           "gives each display %g degrees, but a flat picture covers less than "
                           "180: use more displays or a smaller span",
                           fovx);
    }
    if (ring.fovy == 0) {
        double aspect = pixels[0] > 0 ? (double)pixels[0] / pixels[1] : usual_display_aspect;
        ring.fovy = tidy(2 * atan2_degrees(tan_degrees(fovx / 2), aspect));
    }
    layout_ring(set, &ring);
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
                 struct display_set *set, double *aspect) {
    switch (type) {
    case LAYOUT_WALL:
        return read_wall(layout, set, aspect);
    case LAYOUT_RING:
        return read_ring(layout, pixels, set);
    case LAYOUT_CAVE:
        return read_cave(layout, set);
    case LAYOUT_CUBE:
        layout_cube(set);
        return true;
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

struct display_set *layout_read(const struct reader *layout, double *aspect) {
    int type = 0;
    int pixels[2] = {0, 0};
    if (!read_require(layout, "type") || !read_choice(layout, "type", type_names, &type) ||
        !read_only_any(layout,
                       (const char *const *const[]){common_fields, own_fields[type], NULL}) ||
        !read_pixels(layout, pixels)) {
        return NULL;
    }
    *aspect = 0;
    struct display_set *set = display_set_create();
    if (!fill(layout, type, pixels, set, aspect) || !check_displays(layout, set)) {
        display_set_release(set);
        return NULL;
    }
    for (size_t i = 0; i < set->count; i++) {
        memcpy(set->items[i].pixels, pixels, sizeof pixels);
    }
    return set;
}

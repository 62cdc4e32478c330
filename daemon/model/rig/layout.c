#include "daemon/model/rig/layout.h"

#include <stdio.h>

#include "protocol/base/alloc.h"
#include "protocol/geometry/scalar.h"

const char *const cave_face_names[] = {"front", "left", "right", "floor", "back", "ceiling", NULL};

/* On a box from -1 to 1. The floor's top edge and the ceiling's bottom edge meet the front. */
static const struct screen cave_faces[CAVE_FACES] = {
    [FACE_FRONT] = {{-1, -1, -1}, {1, -1, -1}, {-1, 1, -1}},
    [FACE_LEFT] = {{-1, -1, 1}, {-1, -1, -1}, {-1, 1, 1}},
    [FACE_RIGHT] = {{1, -1, -1}, {1, -1, 1}, {1, 1, -1}},
    [FACE_FLOOR] = {{-1, -1, 1}, {1, -1, 1}, {-1, -1, -1}},
    [FACE_BACK] = {{1, -1, 1}, {-1, -1, 1}, {1, 1, 1}},
    [FACE_CEILING] = {{-1, 1, -1}, {1, 1, -1}, {-1, 1, 1}},
};

static const struct {
    const char *name;
    struct angles angles;
} cube_faces[] = {
    {"front", {0, 0, 0}},   {"back", {180, 0, 0}}, {"left", {90, 0, 0}},
    {"right", {-90, 0, 0}}, {"up", {0, 90, 0}},    {"down", {0, -90, 0}},
};

static void add(struct display_set *set, const char *name, struct display display) {
    struct named_display named = {.display = display};
    name_copy(named.name, name);
    display_set_add(set, &named);
}

static void add_at(struct display_set *set, int row, int column, struct display display) {
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "r%dc%d", row + 1, column + 1);
    add(set, name, display);
}

static struct display wall_tile(const struct wall_layout *wall, int row, int column) {
    double across = wall->bezel[0] / wall->panel[0];
    double down = wall->bezel[1] / wall->panel[1];
    struct tile tile = {
        .x = (column + across) / wall->columns,
        .y = (row + down) / wall->rows,
        .width = (1 - 2 * across) / wall->columns,
        .height = (1 - 2 * down) / wall->rows,
    };
    return (struct display){.type = DISPLAY_TILE, .tile = tile};
}

static struct display wall_screen(const struct wall_layout *wall, int row, int column) {
    double left = tidy((column - wall->columns / 2.0) * wall->panel[0] + wall->bezel[0]);
    double right = tidy((column + 1 - wall->columns / 2.0) * wall->panel[0] - wall->bezel[0]);
    double top = tidy((wall->rows / 2.0 - row) * wall->panel[1] - wall->bezel[1]);
    double bottom = tidy((wall->rows / 2.0 - row - 1) * wall->panel[1] + wall->bezel[1]);
    double z = -wall->distance;
    struct screen screen = {{left, bottom, z}, {right, bottom, z}, {left, top, z}};
    return (struct display){.type = DISPLAY_SCREEN, .screen = screen};
}

void layout_wall(struct display_set *set, const struct wall_layout *wall) {
    for (int row = 0; row < wall->rows; row++) {
        for (int column = 0; column < wall->columns; column++) {
            add_at(set, row, column,
                   wall->distance > 0 ? wall_screen(wall, row, column)
                                      : wall_tile(wall, row, column));
        }
    }
}

double wall_aspect(const struct wall_layout *wall) {
    return tidy(wall->columns * wall->panel[0] / (wall->rows * wall->panel[1]));
}

/* The length of a row, in displays. */
static double row_length(int count, double overlap) {
    return count - (count - 1) * overlap;
}

void layout_projectors(struct display_set *set, const struct projector_layout *grid) {
    double width = 1 / row_length(grid->columns, grid->overlap[0]);
    double height = 1 / row_length(grid->rows, grid->overlap[1]);
    for (int row = 0; row < grid->rows; row++) {
        for (int column = 0; column < grid->columns; column++) {
            struct tile tile = {tidy(column * width * (1 - grid->overlap[0])),
                                tidy(row * height * (1 - grid->overlap[1])), tidy(width),
                                tidy(height)};
            add_at(set, row, column, (struct display){.type = DISPLAY_TILE, .tile = tile});
        }
    }
}

double projectors_aspect(const struct projector_layout *grid, double aspect) {
    return tidy(aspect * row_length(grid->columns, grid->overlap[0]) /
                row_length(grid->rows, grid->overlap[1]));
}

void layout_dome(struct display_set *set, double fov, double tilt, double aspect) {
    double sides = tidy(fmin(0, (1 - aspect) / 2));
    double ends = tidy(fmin(0, (1 - 1 / aspect) / 2));
    struct fisheye fisheye = {.fov = fov, .tilt = tilt, .crop = {sides, sides, ends, ends}};
    add(set, "dome", (struct display){.type = DISPLAY_FISHEYE, .channel.fisheye = fisheye});
}

static struct display centred_channel(struct angles angles, double fovx, double fovy) {
    struct channel channel = {.angles = angles,
                              .field = {-fovx / 2, fovx / 2, -fovy / 2, fovy / 2}};
    return (struct display){.type = DISPLAY_ANGLES, .channel = channel};
}

/* In a closed ring the last display also overlaps the first. */
double ring_fovx(const struct ring_layout *ring) {
    return ring->span / (ring->span == 360 ? ring->count * (1 - ring->overlap)
                                           : row_length(ring->count, ring->overlap));
}

void layout_ring(struct display_set *set, const struct ring_layout *ring) {
    double fovx = ring_fovx(ring);
    for (int i = 0; i < ring->count; i++) {
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "d%d", i + 1);
        struct angles angles = {
            .yaw = tidy(((ring->count - 1) / 2.0 - i) * fovx * (1 - ring->overlap))};
        add(set, name, centred_channel(angles, fovx, ring->fovy));
    }
}

static struct vec3 on_box(struct vec3 corner, const double size[3]) {
    return vec3(corner.x * size[0] / 2, corner.y * size[1] / 2, corner.z * size[2] / 2);
}

void layout_cave(struct display_set *set, const struct cave_layout *cave) {
    for (enum cave_face face = 0; face < CAVE_FACES; face++) {
        if (cave->has_face[face]) {
            const struct screen *unit = &cave_faces[face];
            struct screen screen = {on_box(unit->lower_left, cave->size),
                                    on_box(unit->lower_right, cave->size),
                                    on_box(unit->upper_left, cave->size)};
            add(set, cave_face_names[face],
                (struct display){.type = DISPLAY_SCREEN, .screen = screen});
        }
    }
}

void layout_cube(struct display_set *set) {
    for (size_t i = 0; i < ARRAY_LENGTH(cube_faces); i++) {
        add(set, cube_faces[i].name, centred_channel(cube_faces[i].angles, 90, 90));
    }
}

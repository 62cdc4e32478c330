#include "daemon/model/warp/sheet.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/base/bytes.h"

enum {
    /* Cells a side. 128 keep a dome master or a panorama of 4096 pixels within half a pixel. */
    CURVED_CELLS = 128,
    CURVED_CELLS_PIXELS = 4096,
    GRID_CELLS = 64,
    GRID_CELLS_A_SPAN = 4,
    RIM_BISECTIONS = 24,
};

/* The arrays double in size each time that their count reaches a power of two. */
static bool is_full(size_t count) {
    return (count & (count - 1)) == 0;
}

static uint32_t add_vertex(struct sheet *sheet, struct sheet_vertex vertex) {
    if (is_full(sheet->vertex_count)) {
        sheet->vertices =
            must_resize(sheet->vertices, (2 * sheet->vertex_count + 1) * sizeof vertex);
    }
    sheet->vertices[sheet->vertex_count] = vertex;
    return (uint32_t)sheet->vertex_count++;
}

static void add_triangle(struct sheet *sheet, uint32_t a, uint32_t b, uint32_t c) {
    if (is_full(sheet->triangle_count)) {
        sheet->triangles = must_resize(sheet->triangles,
                                       (2 * sheet->triangle_count + 1) * sizeof *sheet->triangles);
    }
    memcpy(sheet->triangles[sheet->triangle_count++], (uint32_t[]){a, b, c},
           sizeof *sheet->triangles);
}

void sheet_finish(struct sheet *sheet) {
    free(sheet->vertices);
    free(sheet->triangles);
    *sheet = (struct sheet){0};
}

bool picture_has(const struct display *display, struct vec2 point) {
    if (display->type != DISPLAY_FISHEYE) {
        return vec2_is_inside(point);
    }
    struct vec2 place = fisheye_from_middle(&display->channel.fisheye, point);
    return vec2_is_inside(point) && place.x * place.x + place.y * place.y <= 1 + 1e-9;
}

static int cells_along(const struct named_display *named, int control_points) {
    if (display_is_curved(&named->display)) {
        bool is_large =
            named->pixels[0] > CURVED_CELLS_PIXELS || named->pixels[1] > CURVED_CELLS_PIXELS;
        return is_large ? 2 * CURVED_CELLS : CURVED_CELLS;
    }
    if (control_points == 0) {
        return 1;
    }
    int spans = control_points - 1;
    return spans * (int)fmax(GRID_CELLS_A_SPAN, ceil((double)GRID_CELLS / spans));
}

/* The padding of a fisheye gets no cells. */
static double lattice_place(double share, double crop_before, double crop_after) {
    double length = 1 - crop_before - crop_after;
    double start = fmax(0, -crop_before / length);
    double end = 1 - fmax(0, -crop_after / length);
    return start + share * (end - start);
}

static void add_lattice(struct sheet *sheet, const struct named_display *named) {
    const struct grid *grid = &display_warp(named)->grid;
    uint32_t columns = cells_along(named, grid->columns);
    uint32_t rows = cells_along(named, grid->rows);
    struct fisheye fisheye = {0};
    if (named->display.type == DISPLAY_FISHEYE) {
        fisheye = named->display.channel.fisheye;
    }
    for (uint32_t j = 0; j <= rows; j++) {
        for (uint32_t i = 0; i <= columns; i++) {
            double x = lattice_place((double)i / columns, fisheye.crop.left, fisheye.crop.right);
            double y = lattice_place((double)j / rows, fisheye.crop.top, fisheye.crop.bottom);
            uint32_t here = add_vertex(sheet, (struct sheet_vertex){{x, y}, {x, y, 0}, 1, 1});
            if (i > 0 && j > 0) {
                uint32_t above = here - columns - 1;
                add_triangle(sheet, above - 1, above, here);
                add_triangle(sheet, above - 1, here, here - 1);
            }
        }
    }
}

static struct sheet_vertex imported_vertex(const struct mesh *mesh, size_t index) {
    const struct mesh_vertex *v = &mesh->vertices[index];
    return (struct sheet_vertex){
        {v->x, v->y}, {v->source[0], v->source[1], v->source[2]}, 1, v->gain};
}

static void add_share(struct sheet_vertex *sum, const struct sheet_vertex *vertex, double share) {
    sum->output.x += share * vertex->output.x;
    sum->output.y += share * vertex->output.y;
    sum->source = vec3_step(sum->source, vertex->source, share);
    sum->gain += share * vertex->gain;
}

/* Into how many parts to cut each edge, so that the lens and the grid can bend the triangles. All
 * edges get the same number, which leaves no cracks. */
static uint32_t parts_needed(const struct mesh *mesh, const struct named_display *named) {
    double per_source = display_is_curved(&named->display) ? CURVED_CELLS : 0;
    double per_output = named->warp->grid.columns > 0 ? GRID_CELLS : 0;
    double parts = 1;
    for (size_t i = 0; per_source + per_output > 0 && i < 3 * mesh->triangle_count; i++) {
        struct sheet_vertex a = imported_vertex(mesh, mesh->triangles[i / 3][i % 3]);
        struct sheet_vertex b = imported_vertex(mesh, mesh->triangles[i / 3][(i + 1) % 3]);
        double in_output = fmax(fabs(a.output.x - b.output.x), fabs(a.output.y - b.output.y));
        parts = fmax(parts, fmax(per_output * in_output,
                                 per_source * vec3_extent(vec3_sub(a.source, b.source))));
    }
    double most = floor(sqrt((double)MAX_BENT_TRIANGLES / (double)mesh->triangle_count));
    return (uint32_t)fmax(1, fmin(round(parts), most));
}

static void add_divided(struct sheet *sheet, const struct sheet_vertex corners[3], uint32_t parts) {
    for (uint32_t row = 0; row <= parts; row++) {
        for (uint32_t i = 0; i <= row; i++) {
            struct sheet_vertex vertex = {.weight = 1};
            add_share(&vertex, &corners[0], (double)(parts - row) / parts);
            add_share(&vertex, &corners[1], (double)(row - i) / parts);
            add_share(&vertex, &corners[2], (double)i / parts);
            uint32_t here = add_vertex(sheet, vertex);
            if (i > 0) {
                add_triangle(sheet, here - row - 1, here - 1, here);
            }
            if (i > 0 && i < row) {
                add_triangle(sheet, here - row - 1, here, here - row);
            }
        }
    }
}

static void add_imported(struct sheet *sheet, const struct mesh *mesh, uint32_t parts) {
    for (size_t i = 0; parts == 1 && i < mesh->vertex_count; i++) {
        add_vertex(sheet, imported_vertex(mesh, i));
    }
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        const uint32_t *at = mesh->triangles[i];
        if (parts == 1) {
            add_triangle(sheet, at[0], at[1], at[2]);
        } else {
            struct sheet_vertex corners[] = {imported_vertex(mesh, at[0]),
                                             imported_vertex(mesh, at[1]),
                                             imported_vertex(mesh, at[2])};
            add_divided(sheet, corners, parts);
        }
    }
}

static bool is_in_picture(const struct display *display, const struct sheet_vertex *vertex) {
    return picture_has(display, (struct vec2){vertex->source.x, vertex->source.y});
}

static uint32_t add_crossing(struct sheet *sheet, const struct display *display, uint32_t from,
                             uint32_t to) {
    struct sheet_vertex inside = sheet->vertices[from];
    struct sheet_vertex outside = sheet->vertices[to];
    for (int i = 0; i < RIM_BISECTIONS; i++) {
        struct sheet_vertex middle = {.weight = 1};
        add_share(&middle, &inside, 0.5);
        add_share(&middle, &outside, 0.5);
        *(is_in_picture(display, &middle) ? &inside : &outside) = middle;
    }
    return add_vertex(sheet, inside);
}

/* A node sees where a flat picture ends. Directions have no end, so here the triangles are cut. */
static void cut_to_picture(struct sheet *sheet, const struct display *display) {
    uint32_t(*whole)[3] = sheet->triangles;
    size_t count = sheet->triangle_count;
    sheet->triangles = NULL;
    sheet->triangle_count = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t kept[4];
        int corners = 0;
        for (int k = 0; k < 3; k++) {
            uint32_t here = whole[i][k];
            uint32_t next = whole[i][(k + 1) % 3];
            bool has_here = is_in_picture(display, &sheet->vertices[here]);
            if (has_here) {
                kept[corners++] = here;
            }
            if (has_here != is_in_picture(display, &sheet->vertices[next])) {
                kept[corners++] = has_here ? add_crossing(sheet, display, here, next)
                                           : add_crossing(sheet, display, next, here);
            }
        }
        for (int k = 2; k < corners; k++) {
            add_triangle(sheet, kept[0], kept[k - 1], kept[k]);
        }
    }
    free(whole);
}

/* For a source that is a point in the room. */
static void relate_to_picture(struct sheet_vertex *vertex, const struct display *display) {
    const struct window *window = &display->window;
    bool is_screen = display->type == DISPLAY_SCREEN;
    struct vec3 origin = is_screen ? display->screen.lower_left : display->channel.position;
    struct vec3 local = basis_to_local(&display->basis, vec3_sub(vertex->source, origin));
    double depth = is_screen ? 1 : -local.z;
    double width = window->right - window->left;
    vertex->weight = depth > SCREEN_NEAREST_EYE ? depth : 0;
    depth = fmax(depth, SCREEN_NEAREST_EYE);
    vertex->source = vec3((local.x / depth - window->left) / width,
                          (window->top - local.y / depth) / (window->top - window->bottom),
                          is_screen ? local.z / width : 0);
}

/* Drops the triangles that reach behind the eye or beyond the horizon of the corners. */
static void place(struct sheet *sheet, const struct warp *warp) {
    struct corner_pin pin = corner_pin_of(warp);
    for (size_t i = 0; i < sheet->vertex_count; i++) {
        struct sheet_vertex *vertex = &sheet->vertices[i];
        vertex->weight *= corner_pin_apply(&pin, vertex->output, &vertex->output);
    }
    size_t kept = 0;
    for (size_t i = 0; i < sheet->triangle_count; i++) {
        const uint32_t *at = sheet->triangles[i];
        if (sheet->vertices[at[0]].weight > 0 && sheet->vertices[at[1]].weight > 0 &&
            sheet->vertices[at[2]].weight > 0) {
            memmove(sheet->triangles[kept++], at, sizeof *sheet->triangles);
        }
    }
    sheet->triangle_count = kept;
}

bool sheet_build(struct sheet *sheet, const struct named_display *named, struct problem *problem) {
    const struct warp *warp = display_warp(named);
    struct mesh mesh = {0};
    *sheet = (struct sheet){0};
    if (!warp->mesh) {
        add_lattice(sheet, named);
    } else if (blob_open_mesh(warp->mesh, &mesh, problem)) {
        add_imported(sheet, &mesh, parts_needed(&mesh, named));
    } else {
        mesh_finish(&mesh);
        return false;
    }
    for (size_t i = 0; mesh.space == MESH_SCREEN && i < sheet->vertex_count; i++) {
        relate_to_picture(&sheet->vertices[i], &named->display);
    }
    mesh_finish(&mesh);
    if (display_is_curved(&named->display)) {
        cut_to_picture(sheet, &named->display);
    }
    place(sheet, warp);
    return true;
}

bool sheet_may_show(const struct sheet *sheet, size_t triangle) {
    unsigned beyond = 0xf;
    for (int i = 0; i < 3; i++) {
        struct vec2 at = sheet->vertices[sheet->triangles[triangle][i]].output;
        beyond &= (at.x <= 0) | (at.x >= 1) << 1 | (at.y <= 0) << 2 | (at.y >= 1) << 3;
    }
    return beyond == 0;
}

void sheet_encode(const struct sheet *sheet, const struct display *display, struct buffer *out) {
    bool is_curved = display_is_curved(display);
    buffer_append_text(out, "CRWM");
    bytes_append_u32(out, (uint32_t)sheet->vertex_count);
    bytes_append_u32(out, (uint32_t)(3 * sheet->triangle_count));
    bytes_append_u32(out, 0);
    for (size_t i = 0; i < sheet->vertex_count; i++) {
        const struct sheet_vertex *vertex = &sheet->vertices[i];
        struct vec3 source = vertex->source;
        if (is_curved) {
            source = curved_direction(display, (struct vec2){source.x, source.y});
        }
        source = vec3_scale(source, vertex->weight);
        double numbers[] = {vertex->output.x, vertex->output.y, source.x,
                            source.y,         source.z,         is_curved ? 0 : vertex->weight,
                            vertex->gain};
        for (size_t k = 0; k < ARRAY_LENGTH(numbers); k++) {
            bytes_append_float(out, (float)numbers[k]);
        }
    }
    for (size_t i = 0; i < 3 * sheet->triangle_count; i++) {
        bytes_append_u32(out, sheet->triangles[i / 3][i % 3]);
    }
}

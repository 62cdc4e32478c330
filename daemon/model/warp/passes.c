/* A curved picture is rendered on the faces of a box around the eye. Several boxes are tried, and
 * the one with the fewest faces in view wins. Each face is then cropped to what the mesh shows. */
#include "daemon/model/warp/passes.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

/* A face of which no more than this share is in view is left to its neighbours. */
static const double sliver = 0.004;
/* The share of its size that a pass gains on each side, for filtering. */
static const double padding = 0.01;
static const double largest_pass = 8192;
static const double most_supersampling = 2;

static const struct angles faces[MAX_PASSES] = {{0, 0, 0},   {90, 0, 0}, {-90, 0, 0},
                                                {180, 0, 0}, {0, 90, 0}, {0, -90, 0}};

struct box {
    struct angles turn;
    struct vec3 size;
};

static const struct box boxes[] = {
    {{0, 0, 0}, {1, 1, 1}},
    {{0, 0, 0}, {1.5, 1.5, 1}}, /* one face, up to 112 degrees */
    {{45, 0, 0}, {1, 1, 1}},    /* an edge ahead: four faces hold a hemisphere */
    {{0, 45, 0}, {1, 1, 1}},
    {{0, 54.73561, 45}, {1, 1, 1}}, /* a corner ahead: three faces, up to 141 degrees */
    {{0, 0, 0}, {1, 2, 1}},         /* tall, so that a cylinder needs no top or bottom */
    {{45, 0, 0}, {1, 2, 1}},
};

/* The part of the sheet that is on the output. */
struct sight {
    struct vec3 *directions; /* of each vertex */
    size_t count;
    uint32_t (*triangles)[3];
    struct vec3 middle;
    double output_area, solid_angle;
};

static void add_to_sight(struct sight *sight, const struct sheet *sheet, size_t triangle) {
    const uint32_t *at = sheet->triangles[triangle];
    memcpy(sight->triangles[sight->count++], at, sizeof *sight->triangles);
    struct vec3 a = sight->directions[at[0]];
    double angle =
        fabs(vec3_dot(a, vec3_cross(sight->directions[at[1]], sight->directions[at[2]]))) / 2;
    sight->solid_angle += angle;
    sight->middle = vec3_step(
        sight->middle, vec3_add(a, vec3_add(sight->directions[at[1]], sight->directions[at[2]])),
        angle / 3);
    sight->output_area +=
        fabs(vec2_area(sheet->vertices[at[0]].output, sheet->vertices[at[1]].output,
                       sheet->vertices[at[2]].output)) /
        2;
}

static struct sight sight_of(const struct sheet *sheet, const struct display *display) {
    struct sight sight = {
        .directions = must_alloc((sheet->vertex_count + 1) * sizeof *sight.directions),
        .triangles = must_alloc((sheet->triangle_count + 1) * sizeof *sight.triangles),
    };
    for (size_t i = 0; i < sheet->vertex_count; i++) {
        struct vec3 source = sheet->vertices[i].source;
        sight.directions[i] = curved_direction(display, (struct vec2){source.x, source.y});
    }
    for (size_t i = 0; i < sheet->triangle_count; i++) {
        if (sheet_may_show(sheet, i)) {
            add_to_sight(&sight, sheet, i);
        }
    }
    return sight;
}

/* How far the point lies inside one side of the pyramid that has these tangents. */
static double inside_by(struct vec3 point, int side, struct vec2 limit) {
    double across = side < 2 ? point.x : point.y;
    return -point.z * (side < 2 ? limit.x : limit.y) + (side % 2 ? across : -across);
}

/* Sutherland and Hodgman's clipping. Each side can add a corner. Returns how many are left. */
static int clip(const struct vec3 triangle[3], struct vec2 limit, struct vec3 polygon[static 8]) {
    int count = 3;
    memcpy(polygon, triangle, 3 * sizeof *polygon);
    for (int side = 0; side < 4; side++) {
        struct vec3 kept[16];
        int kept_count = 0;
        for (int i = 0; i < count; i++) {
            struct vec3 next = polygon[(i + 1) % count];
            double here_by = inside_by(polygon[i], side, limit);
            double next_by = inside_by(next, side, limit);
            if (here_by > 0) {
                kept[kept_count++] = polygon[i];
            }
            if ((here_by > 0) != (next_by > 0)) {
                kept[kept_count++] = vec3_lerp(polygon[i], next, here_by / (here_by - next_by));
            }
        }
        count = kept_count < 8 ? kept_count : 8;
        memcpy(polygon, kept, count * sizeof *polygon);
    }
    return count;
}

static void widen(struct window *window, struct vec3 point) {
    double x = point.x / -point.z;
    double y = point.y / -point.z;
    *window =
        (struct window){x < window->left ? x : window->left, x > window->right ? x : window->right,
                        y < window->bottom ? y : window->bottom, y > window->top ? y : window->top};
}

struct corner {
    struct vec3 local; /* in the eye space of the face at hand */
    unsigned beyond;   /* a bit for each side that it lies outside */
};

/* Crops the pass to the sight. False if it sees no more than a sliver. */
static bool fit_face(struct pass *pass, struct vec2 limit, const struct sight *sight,
                     struct corner *corners, size_t corner_count) {
    struct vec2 outer = {limit.x * (1 + 2 * sliver), limit.y * (1 + 2 * sliver)};
    struct vec2 inner = {limit.x * (1 - sliver), limit.y * (1 - sliver)};
    for (size_t i = 0; i < corner_count; i++) {
        corners[i] = (struct corner){basis_to_local(&pass->basis, sight->directions[i]), 0};
        for (int side = 0; side < 4; side++) {
            corners[i].beyond |= (unsigned)(inside_by(corners[i].local, side, outer) <= 0) << side;
        }
    }
    bool is_needed = false;
    pass->window = (struct window){INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (size_t i = 0; i < sight->count; i++) {
        const struct corner *a = &corners[sight->triangles[i][0]];
        const struct corner *b = &corners[sight->triangles[i][1]];
        const struct corner *c = &corners[sight->triangles[i][2]];
        if (a->beyond & b->beyond & c->beyond) {
            continue;
        }
        struct vec3 triangle[3] = {a->local, b->local, c->local};
        struct vec3 clipped[8];
        is_needed = is_needed || clip(triangle, inner, clipped) > 0;
        bool is_whole = !(a->beyond | b->beyond | c->beyond);
        int count = is_whole ? 3 : clip(triangle, outer, clipped);
        for (int k = 0; k < count; k++) {
            widen(&pass->window, is_whole ? triangle[k] : clipped[k]);
        }
    }
    return is_needed;
}

static struct basis turned(const struct basis *basis, struct angles angles) {
    struct basis turn = basis_from_angles(angles);
    return (struct basis){basis_to_world(basis, turn.right), basis_to_world(basis, turn.up),
                          basis_to_world(basis, turn.back)};
}

/* False once it has more than `most` faces. */
static bool fit_box(struct passes *passes, const struct basis *ahead, const struct box *box,
                    const struct sight *sight, size_t vertex_count, int most) {
    struct corner *corners = must_alloc((vertex_count + 1) * sizeof *corners);
    struct basis frame = turned(ahead, box->turn);
    passes->count = 0;
    for (int i = 0; i < MAX_PASSES && passes->count <= most; i++) {
        struct basis face = basis_from_angles(faces[i]);
        struct vec3 size = basis_to_local(&face, box->size);
        struct pass *pass = &passes->items[passes->count];
        pass->basis = turned(&frame, faces[i]);
        passes->count += fit_face(pass, (struct vec2){fabs(size.x / size.z), fabs(size.y / size.z)},
                                  sight, corners, vertex_count);
    }
    free(corners);
    return passes->count > 0 && passes->count <= most;
}

static double area_of(const struct passes *passes) {
    double area = 0;
    for (int i = 0; i < passes->count; i++) {
        const struct window *window = &passes->items[i].window;
        area += (window->right - window->left) * (window->top - window->bottom);
    }
    return area;
}

static void try_boxes(struct passes *best, struct vec3 direction, const struct sight *sight,
                      size_t vertex_count) {
    struct basis ahead = basis_from_angles(angles_from_back(vec3_scale(direction, -1), 0));
    for (size_t i = 0; i < ARRAY_LENGTH(boxes); i++) {
        struct passes passes;
        int most = best->count > 0 ? best->count : MAX_PASSES;
        if (fit_box(&passes, &ahead, &boxes[i], sight, vertex_count, most) &&
            (passes.count != best->count || area_of(&passes) < 0.99 * area_of(best))) {
            *best = passes;
        }
    }
}

static int whole_pixels(double length) {
    return (int)clamp(round(length), 1, largest_pass);
}

static struct passes plan_curved(const struct sheet *sheet, const struct display *display,
                                 const int pixels[2]) {
    struct sight sight = sight_of(sheet, display);
    struct passes passes = {0};
    struct vec3 axis = curved_direction(display, (struct vec2){0.5, 0.5});
    if (display->type == DISPLAY_FISHEYE) {
        struct fisheye whole = {.fov = 180, .tilt = display->channel.fisheye.tilt};
        axis = fisheye_direction(&whole, (struct vec2){0.5, 0.5});
    } else {
        axis.y = 0;
    }
    try_boxes(&passes, axis, &sight, sheet->vertex_count);
    if (vec3_dot(sight.middle, vec3_normalize(axis)) < 0.999 * vec3_length(sight.middle) &&
        vec3_length(sight.middle) > 0.01 * sight.solid_angle) {
        try_boxes(&passes, sight.middle, &sight, sheet->vertex_count);
    }
    /* Pixels to a radian, which is a tangent of 1 in the middle of a face. */
    double density =
        sqrt(sight.output_area * pixels[0] * pixels[1] / fmax(sight.solid_angle, 1e-30));
    for (int i = 0; i < passes.count; i++) {
        struct window *window = &passes.items[i].window;
        double across = fmax(padding * (window->right - window->left), 1e-6);
        double down = fmax(padding * (window->top - window->bottom), 1e-6);
        *window = (struct window){window->left - across, window->right + across,
                                  window->bottom - down, window->top + down};
        passes.items[i].size[0] = whole_pixels(density * (window->right - window->left));
        passes.items[i].size[1] = whole_pixels(density * (window->top - window->bottom));
    }
    free(sight.directions);
    free(sight.triangles);
    return passes;
}

/* How many times an imported mesh enlarges the picture, on average. */
static double enlargement(const struct sheet *sheet) {
    double in_output = 0;
    double in_picture = 1e-30;
    for (size_t i = 0; i < sheet->triangle_count; i++) {
        const struct sheet_vertex *a = &sheet->vertices[sheet->triangles[i][0]];
        const struct sheet_vertex *b = &sheet->vertices[sheet->triangles[i][1]];
        const struct sheet_vertex *c = &sheet->vertices[sheet->triangles[i][2]];
        in_output += fabs(vec2_area(a->output, b->output, c->output));
        in_picture +=
            fabs(vec3_cross(vec3_sub(b->source, a->source), vec3_sub(c->source, a->source)).z);
    }
    return sqrt(in_output / in_picture);
}

struct passes passes_plan(const struct sheet *sheet, const struct named_display *named) {
    int pixels[2];
    display_pixels(named, pixels);
    if (display_is_curved(&named->display)) {
        return plan_curved(sheet, &named->display, pixels);
    }
    const struct warp *warp = display_warp(named);
    double scale = warp->mesh ? clamp(enlargement(sheet), 1, most_supersampling) : 1;
    int sideways = warp->quarter_turns % 2;
    return (struct passes){1,
                           {{.size = {whole_pixels(scale * pixels[sideways]),
                                      whole_pixels(scale * pixels[1 - sideways])}}}};
}

struct mat4 pass_texture_matrix(const struct pass *pass) {
    const struct basis *basis = &pass->basis;
    const struct window *window = &pass->window;
    struct vec3 q = vec3_scale(basis->back, -1);
    struct vec3 s =
        vec3_scale(vec3_step(basis->right, q, -window->left), 1 / (window->right - window->left));
    struct vec3 t =
        vec3_scale(vec3_step(basis->up, q, -window->top), -1 / (window->top - window->bottom));
    return (struct mat4){{s.x, t.x, 0, q.x, s.y, t.y, 0, q.y, s.z, t.z, 0, q.z}};
}

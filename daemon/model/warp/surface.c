#include "daemon/model/warp/surface.h"

#include "daemon/model/warp/maps.h"
#include "protocol/base/alloc.h"

enum {
    CLEARANCE_SIDE = 256
};

/* The clearance at which a score is half of what it is far from any mask. */
static const double mask_fade = 0.15;
/* Added to a clearance, to hide its error where two displays end on one line. */
static const double mask_slack = 0.0005;

/* FNV-1a. */
uint64_t key_add(uint64_t key, const void *bytes, size_t length) {
    key ^= 0xcbf29ce484222325;
    for (size_t i = 0; i < length; i++) {
        key = (key ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3;
    }
    return key;
}

static uint64_t key_add_blob(uint64_t key, const struct blob *blob) {
    return blob ? key_add(key, blob->document.name, strlen(blob->document.name)) : key;
}

static struct surface_keys keys_of(const struct named_display *named, const struct window *window) {
    const struct warp *warp = display_warp(named);
    const struct grid *grid = &warp->grid;
    int raster[4] = {0, 0, warp->mirror, warp->quarter_turns};
    display_pixels(named, raster);
    uint64_t common = key_add(0, raster, sizeof raster);

    struct surface_keys keys = {.black_map = key_add_blob(common, warp->black_map)};
    keys.score =
        key_add(key_add(0, &named->display, sizeof named->display), window, sizeof *window);
    keys.shape = key_add_blob(key_add(keys.score, &common, sizeof common), warp->mesh);
    keys.shape = key_add(keys.shape, warp->corners, sizeof warp->corners);
    keys.shape = key_add(keys.shape, &grid->columns, sizeof grid->columns);
    keys.shape = key_add(keys.shape, grid->points,
                         (size_t)grid->columns * (size_t)grid->rows * sizeof *grid->points);
    keys.masks = key_add(key_add_blob(common, warp->alpha_map), &warp->alpha_gamma,
                         sizeof warp->alpha_gamma);
    for (size_t i = 0; i < warp->mask_count; i++) {
        keys.masks =
            key_add(keys.masks, warp->masks[i].points, warp->masks[i].count * sizeof(struct vec2));
    }
    return keys;
}

static struct window window_from(const struct display *display, struct vec3 viewpoint) {
    if (display->type != DISPLAY_SCREEN) {
        return display->window;
    }
    struct vec3 eye =
        basis_to_local(&display->basis, vec3_sub(viewpoint, display->screen.lower_left));
    double depth = fmax(eye.z, SCREEN_NEAREST_EYE);
    return (struct window){-eye.x / depth, (display->window.right - eye.x) / depth, -eye.y / depth,
                           (display->window.top - eye.y) / depth};
}

/* (s, t, q), where (s/q, t/q) is the point of the picture. Off the display's plane, that is where
 * the line from the eye crosses the plane. */
static struct vec3 seen(const struct surface *surface, uint32_t vertex) {
    struct vec3 source = surface->sheet.vertices[vertex].source;
    if (source.z == 0) {
        return vec3(source.x, source.y, 1);
    }
    const struct window *window = &surface->window;
    double width = window->right - window->left;
    return vec3(source.x + source.z * window->left,
                source.y - source.z * window->top * width / (window->top - window->bottom),
                1 - source.z * width);
}

static void index_sheet(struct surface *surface, struct locator *locator) {
    const struct sheet *sheet = &surface->sheet;
    struct vec2 *points = must_alloc((sheet->vertex_count + 1) * sizeof *points);
    for (uint32_t i = 0; i < sheet->vertex_count; i++) {
        struct vec3 at = seen(surface, i);
        double q = at.z > 0 ? at.z : NAN;
        points[i] = locator == &surface->by_output ? sheet->vertices[i].output
                                                   : (struct vec2){at.x / q, at.y / q};
    }
    locator_finish(locator);
    locator_init(locator, points, (const uint32_t(*)[3])sheet->triangles, sheet->triangle_count);
}

void surface_look_through(struct surface *surface, const struct window *window) {
    surface->window = *window;
    if (display_warp(surface->named)->mesh) {
        index_sheet(surface, &surface->by_picture);
    }
}

/* An imported mesh that only reaches an edge is cut there too, since the picture goes on. */
static void find_cuts(struct surface *surface) {
    double reach = display_warp(surface->named)->mesh ? 1e-3 : -1e-9;
    bool *is_cut = surface->is_cut;
    memset(is_cut, 0, sizeof surface->is_cut);
    for (size_t i = 0; i < surface->sheet.vertex_count; i++) {
        struct vec2 at = surface->sheet.vertices[i].output;
        is_cut[0] |= at.x < reach;
        is_cut[1] |= 1 - at.x < reach;
        is_cut[2] |= at.y < reach;
        is_cut[3] |= 1 - at.y < reach;
    }
}

static bool is_blocked(const void *context, struct vec2 output) {
    const struct surface *surface = context;
    struct location location;
    return surface_openness(surface, output) == 0 ||
           (display_warp(surface->named)->mesh &&
            !locator_find(&surface->by_output, output, &location));
}

static bool has_obstacles(const struct warp *warp) {
    return warp->mesh || warp->alpha_map || warp->mask_count > 0;
}

static bool remake(struct surface *surface, const struct surface_keys *keys,
                   const struct window *window, struct problem *problem) {
    const struct warp *warp = display_warp(surface->named);
    if (keys->shape != surface->keys.shape) {
        sheet_finish(&surface->sheet);
        locator_finish(&surface->by_picture);
        if (!sheet_build(&surface->sheet, surface->named, problem)) {
            return false;
        }
        surface_look_through(surface, window);
        index_sheet(surface, &surface->by_output);
        find_cuts(surface);
    }
    if (keys->masks != surface->keys.masks) {
        image_finish(&surface->alpha);
        if (!map_of_alpha(&surface->alpha, warp, problem)) {
            return false;
        }
    }
    if (keys->shape != surface->keys.shape || keys->masks != surface->keys.masks) {
        size_t size[2];
        map_size_for(surface->named, CLEARANCE_SIDE, size);
        clearance_finish(&surface->clearance);
        if (has_obstacles(warp)) {
            clearance_init(&surface->clearance, size, is_blocked, surface);
        }
    }
    return true;
}

bool surface_update(struct surface *surface, const struct named_display *named,
                    struct vec3 viewpoint, struct problem *problem) {
    struct window window = window_from(&named->display, viewpoint);
    struct surface_keys keys = keys_of(named, &window);
    surface->named = named;
    surface->pin = corner_pin_of(display_warp(named));
    if (!remake(surface, &keys, &window, problem)) {
        surface_finish(surface);
        return problem_within(problem, "displays.%s.warp", named->name);
    }
    /* While all the picture shows, moving it changes nothing for the neighbours. */
    if (has_obstacles(display_warp(named)) ||
        memchr(surface->is_cut, true, sizeof surface->is_cut)) {
        keys.score = key_add(keys.shape, &keys.masks, sizeof keys.masks);
    }
    surface->keys = keys;
    return true;
}

void surface_finish(struct surface *surface) {
    sheet_finish(&surface->sheet);
    locator_finish(&surface->by_output);
    locator_finish(&surface->by_picture);
    image_finish(&surface->alpha);
    clearance_finish(&surface->clearance);
    *surface = (struct surface){0};
}

bool surface_to_picture(const struct surface *surface, struct vec2 output, struct vec2 *picture,
                        double *gain) {
    struct location at;
    if (!locator_find(&surface->by_output, output, &at)) {
        return false;
    }
    struct vec3 sum = {0};
    *gain = 0;
    for (int i = 0; i < 3; i++) {
        const struct sheet_vertex *vertex = &surface->sheet.vertices[at.corners[i]];
        sum = vec3_step(sum, seen(surface, at.corners[i]), at.shares[i] * vertex->weight);
        *gain += at.shares[i] * vertex->gain;
    }
    *picture = (struct vec2){sum.x / sum.z, sum.y / sum.z};
    return sum.z > 0 && vec2_is_inside(*picture);
}

bool surface_to_output(const struct surface *surface, struct vec2 picture, struct vec2 *output) {
    if (!surface->by_picture.points) {
        return isfinite(picture.x + picture.y) &&
               corner_pin_apply(&surface->pin, picture, output) > 0;
    }
    struct location at;
    if (!locator_find(&surface->by_picture, picture, &at)) {
        return false;
    }
    struct vec3 sum = {0};
    for (int i = 0; i < 3; i++) {
        const struct sheet_vertex *vertex = &surface->sheet.vertices[at.corners[i]];
        double share = at.shares[i] / (vertex->weight * seen(surface, at.corners[i]).z);
        sum = vec3_step(sum, vec3(vertex->output.x, vertex->output.y, 1), share);
    }
    *output = (struct vec2){sum.x / sum.z, sum.y / sum.z};
    return true;
}

double surface_openness(const struct surface *surface, struct vec2 output) {
    if (masks_hide(surface->pin.warp, output)) {
        return 0;
    }
    return surface->alpha.samples ? map_value(&surface->alpha, output, 0) : 1;
}

struct vec3 surface_place(const struct surface *surface, struct vec2 picture) {
    const struct display *display = &surface->named->display;
    const struct window *window = &surface->window;
    if (display_is_curved(display)) {
        return basis_to_world(&display->basis, curved_direction(display, picture));
    }
    return basis_to_world(&display->basis,
                          vec3(window->left + picture.x * (window->right - window->left),
                               window->top + picture.y * (window->bottom - window->top), -1));
}

bool surface_from_place(const struct surface *surface, struct vec3 place, struct vec2 *picture) {
    const struct display *display = &surface->named->display;
    const struct window *window = &surface->window;
    struct vec3 local = basis_to_local(&display->basis, place);
    if (display_is_curved(display)) {
        *picture = curved_point(display, local);
        return true;
    }
    *picture = (struct vec2){
        (local.x + local.z * window->left) / (local.z * (window->left - window->right)),
        (local.y + local.z * window->top) / (local.z * (window->top - window->bottom))};
    return local.z < 0;
}

/* A product of distances, and not the least of them: an edge that two displays share then cancels,
 * and their ramp keeps its width right up to it. Squaring makes the ramp start and end flat. */
double surface_score(const struct surface *surface, struct vec2 picture, struct vec2 output) {
    const struct display *display = &surface->named->display;
    double score = picture.x * (1 - picture.x) * picture.y * (1 - picture.y);
    if (display->type == DISPLAY_FISHEYE) {
        struct vec2 place = fisheye_from_middle(&display->channel.fisheye, picture);
        score *= 1 - place.x * place.x - place.y * place.y;
    }
    double to_edges[4] = {output.x, 1 - output.x, output.y, 1 - output.y};
    for (int i = 0; i < 4; i++) {
        score *= surface->is_cut[i] ? 2 * to_edges[i] : 1;
    }
    if (surface->clearance.distances) {
        double clearance = fmax(clearance_at(&surface->clearance, output), 0) + mask_slack;
        score *= clearance / (clearance + mask_fade);
    }
    return score * score + 1e-200;
}

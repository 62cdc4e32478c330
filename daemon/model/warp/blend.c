#include "daemon/model/warp/blend.h"

#include <stdlib.h>

#include "daemon/model/warp/maps.h"
#include "protocol/base/alloc.h"

enum {
    BLEND_SIDE = 512,
    FINEST_BLEND_SIDE = 2048,
    BLACK_SIDE = 1024,
    BLACK_SURVEY_SIDE = 96,
    GRID_UNDO_STEPS = 4,
    LATTICE_STEP = 4,
};

/* What interpolation may cost one display's share before its map is made finer. */
static const double tolerated_error = 0.003;
/* On an edge itself every score is 0, so shares are taken this far inside. */
static const double inset = 1e-7;

/* The place that a point of the output lights, even if only with the projector's black. */
static bool raster_place(const struct surface *surface, struct vec2 output, struct vec3 *place) {
    const struct warp *warp = surface->pin.warp;
    struct vec2 picture;
    struct vec2 moved;
    double gain;
    if (!surface_to_picture(surface, output, &picture, &gain)) {
        if (warp->mesh || display_is_curved(&surface->named->display) ||
            !corner_pin_undo(&surface->pin, output, &moved)) {
            return false;
        }
        picture = moved;
        for (int i = 0; i < GRID_UNDO_STEPS; i++) {
            struct vec2 reached = grid_apply(&warp->grid, picture);
            picture =
                (struct vec2){picture.x + moved.x - reached.x, picture.y + moved.y - reached.y};
        }
    }
    *place = surface_place(surface, picture);
    return true;
}

/* Four places around all that a flat display lights. False if there are none such. */
static bool find_outline(const struct surface *surface, bool of_raster, struct vec3 outline[4]) {
    const struct warp *warp = surface->pin.warp;
    bool is_found = !display_is_curved(&surface->named->display);
    double spare = warp->grid.columns > 0 ? 0.25 : 0;
    for (int i = 0; is_found && i < 4; i++) {
        struct vec2 corner = no_warp.corners[i];
        if (of_raster && !warp->mesh) {
            struct vec2 beyond = {corner.x + spare * (2 * corner.x - 1),
                                  corner.y + spare * (2 * corner.y - 1)};
            is_found = corner_pin_undo(&surface->pin, beyond, &corner);
        }
        outline[i] = vec3_normalize(surface_place(surface, corner));
    }
    return is_found;
}

/* Whether all of `b` lies beyond one side of `a`. */
static bool lies_beyond(const struct vec3 a[4], const struct vec3 b[4]) {
    for (int side = 0; side < 4; side++) {
        struct vec3 normal = vec3_normalize(vec3_cross(a[side], a[(side + 1) % 4]));
        double inward = vec3_dot(normal, a[(side + 2) % 4]) > 0 ? 1 : -1;
        int beyond = 0;
        for (int i = 0; i < 4; i++) {
            beyond += inward * vec3_dot(normal, b[i]) < 1e-10;
        }
        if (beyond == 4) {
            return true;
        }
    }
    return false;
}

static bool may_meet(const struct surface *a, const struct surface *b, bool of_raster) {
    struct vec3 outlines[2][4];
    return !find_outline(a, of_raster, outlines[0]) || !find_outline(b, of_raster, outlines[1]) ||
           !(lies_beyond(outlines[0], outlines[1]) || lies_beyond(outlines[1], outlines[0]));
}

static bool has_black_level(const struct named_display *named) {
    return display_warp(named)->black_level > 0;
}

/* Tiles have no place in the room. The two eyes' projectors each give a whole picture, but their
 * black is evened out eye by eye too. */
static bool share_a_picture(const struct named_display *a, const struct named_display *b) {
    return a->eye == b->eye &&
           (a->display.type == DISPLAY_TILE) == (b->display.type == DISPLAY_TILE);
}

static bool find_others(struct overlap *overlap, struct room *room, bool for_black,
                        struct problem *problem) {
    const struct named_display *own = overlap->own->named;
    overlap->others = must_alloc(room->set->count * sizeof(struct surface *));
    for (size_t i = 0; i < room->set->count; i++) {
        const struct named_display *named = &room->set->items[i];
        if (named == own || !share_a_picture(own, named) ||
            (for_black && !has_black_level(named))) {
            continue;
        }
        const struct surface *other = room_surface(room, named, problem);
        if (!other) {
            return false;
        }
        if (may_meet(overlap->own, other, for_black)) {
            overlap->others[overlap->count++] = other;
        }
    }
    return true;
}

void overlap_finish(struct overlap *overlap) {
    free(overlap->others);
    *overlap = (struct overlap){0};
}

bool overlap_for_blend(struct overlap *overlap, struct room *room, const struct surface *own,
                       struct problem *problem) {
    *overlap = (struct overlap){
        room, own, .key = key_add(own->keys.shape, &own->keys.masks, sizeof own->keys.masks)};
    if (room->blend && !find_others(overlap, room, false, problem)) {
        return false;
    }
    for (size_t i = 0; i < overlap->count; i++) {
        overlap->key = key_add(overlap->key, &overlap->others[i]->keys.score, sizeof overlap->key);
    }
    return true;
}

static double score_at(const struct surface *surface, struct vec3 place) {
    struct vec2 picture;
    struct vec2 output;
    bool shows = surface_from_place(surface, place, &picture) &&
                 picture_has(&surface->named->display, picture) &&
                 surface_to_output(surface, picture, &output) && vec2_is_inside(output) &&
                 surface_openness(surface, output) > 0;
    return shows ? surface_score(surface, picture, output) : 0;
}

static struct vec2 moved_inside(struct vec2 point) {
    return (struct vec2){clamp(point.x, inset, 1 - inset), clamp(point.y, inset, 1 - inset)};
}

double blend_share(const struct overlap *overlap, struct vec2 output) {
    const struct surface *own = overlap->own;
    struct vec2 picture;
    double gain;
    if (!surface_to_picture(own, output, &picture, &gain) || surface_openness(own, output) == 0) {
        return -1;
    }
    picture = moved_inside(picture);
    struct vec3 place = surface_place(own, picture);
    double others = 0;
    for (size_t i = 0; i < overlap->count; i++) {
        others += score_at(overlap->others[i], place);
    }
    if (others == 0) {
        return 1;
    }
    double score = surface_score(own, picture, moved_inside(output));
    return score / (score + others);
}

/* The shares at the centres of a map's texels. */
struct shares {
    int width, height;
    float *values;
};

static float share_at(const struct shares *shares, int x, int y) {
    bool is_inside = x >= 0 && x < shares->width && y >= 0 && y < shares->height;
    return is_inside ? shares->values[y * shares->width + x] : -1;
}

static void sample_share(struct shares *shares, const struct overlap *overlap, int x, int y) {
    struct vec2 centre = {(x + 0.5) / shares->width, (y + 0.5) / shares->height};
    shares->values[y * shares->width + x] = (float)blend_share(overlap, centre);
}

/* The next line of the lattice, which includes the last line of the map. */
static int lattice_after(int line, int count) {
    return line + LATTICE_STEP < count ? line + LATTICE_STEP : count - 1;
}

/* Most of a map lies outside every overlap, and a drag waits for it. So a cell whose corners all
 * have the whole light is not looked into: a neighbour's tip that small has next to no share. */
static void sample_cell(struct shares *shares, const struct overlap *overlap, int left, int top) {
    int right = lattice_after(left, shares->width);
    int bottom = lattice_after(top, shares->height);
    bool is_unshared = share_at(shares, left, top) == 1 && share_at(shares, right, top) == 1 &&
                       share_at(shares, left, bottom) == 1 && share_at(shares, right, bottom) == 1;
    for (int y = top; y < top + LATTICE_STEP && y < shares->height; y++) {
        for (int x = left; x < left + LATTICE_STEP && x < shares->width; x++) {
            if (is_unshared) {
                shares->values[y * shares->width + x] = 1;
            } else if (x != left || y != top) {
                sample_share(shares, overlap, x, y);
            }
        }
    }
}

static void sample_shares(struct shares *shares, const struct overlap *overlap) {
    int width = shares->width;
    int height = shares->height;
    const struct room *room = overlap->room;
    free(shares->values);
    shares->values = must_alloc((size_t)width * (size_t)height * sizeof *shares->values);
    for (int y = 0; y < height + LATTICE_STEP && !room->is_abandoned; y += LATTICE_STEP) {
        for (int x = 0; x < width + LATTICE_STEP; x += LATTICE_STEP) {
            sample_share(shares, overlap, x < width ? x : width - 1, y < height ? y : height - 1);
        }
    }
    for (int y = 0; y < height && !room->is_abandoned; y += LATTICE_STEP) {
        for (int x = 0; x < width; x += LATTICE_STEP) {
            sample_cell(shares, overlap, x, y);
        }
    }
}

/* Whether a ramp bends too fast along one axis for these texels. Where two outlines cross it always
 * does, so only more than a line's worth of texels counts. */
static bool is_too_coarse(const struct shares *shares, int dx, int dy) {
    int rough = 0;
    for (int y = dy; y < shares->height - dy; y++) {
        for (int x = dx; x < shares->width - dx; x++) {
            const float *at = &shares->values[y * shares->width + x];
            int step = dy * shares->width + dx;
            rough += fabsf(at[-step] - 2 * at[0] + at[step]) / 8 > tolerated_error &&
                     at[-step] >= 0 && at[0] >= 0 && at[step] >= 0;
        }
    }
    return rough > (dx ? shares->height : shares->width);
}

/* A texel just outside the picture is mixed into the pixels at its edge, so it continues the ramp.
 */
static double continued(const struct shares *shares, int x, int y) {
    double sum = 0;
    double weights = 0;
    for (int i = 0; i < 9; i++) {
        int dx = i % 3 - 1;
        int dy = i / 3 - 1;
        double next = share_at(shares, x + dx, y + dy);
        if (next >= 0) {
            double further = share_at(shares, x + 2 * dx, y + 2 * dy);
            double weight = further >= 0 ? 1 : 0.01;
            sum += weight * (further >= 0 ? 2 * next - further : next);
            weights += weight;
        }
    }
    return weights > 0 ? sum / weights : 1;
}

void blend_map(const struct overlap *overlap, struct image *map) {
    *map = (struct image){0};
    if (overlap->count == 0) {
        return;
    }
    size_t size[2];
    size_t finest[2];
    map_size_for(overlap->own->named, BLEND_SIDE, size);
    map_size_for(overlap->own->named, FINEST_BLEND_SIDE, finest);
    struct shares shares = {0};
    while (shares.width != (int)size[0] || shares.height != (int)size[1]) {
        shares.width = (int)size[0];
        shares.height = (int)size[1];
        sample_shares(&shares, overlap);
        for (int axis = 0; axis < 2; axis++) {
            if (is_too_coarse(&shares, axis == 0, axis == 1)) {
                size[axis] = 2 * size[axis] < finest[axis] ? 2 * size[axis] : finest[axis];
            }
        }
    }
    map_init(map, size[0], size[1], 1);
    bool dims = false;
    for (int y = 0; y < shares.height; y++) {
        for (int x = 0; x < shares.width; x++) {
            double share = share_at(&shares, x, y);
            uint16_t sample = map_sample_of(share >= 0 ? share : continued(&shares, x, y));
            map->samples[y * shares.width + x] = sample;
            dims |= sample < UINT16_MAX;
        }
    }
    free(shares.values);
    if (!dims) {
        image_finish(map);
    }
}

/* The sum of the black of the projectors that light a point of the output. Returns how many do. */
static int black_at(const struct overlap *overlap, struct vec2 output, double *black) {
    struct vec3 place;
    int count = 1;
    *black = overlap->own->pin.warp->black_level;
    if (!raster_place(overlap->own, output, &place)) {
        return 0;
    }
    for (size_t i = 0; i < overlap->count; i++) {
        const struct surface *other = overlap->others[i];
        const struct display *display = &other->named->display;
        struct vec2 picture;
        struct vec2 landing;
        if (surface_from_place(other, place, &picture) &&
            (!display_is_curved(display) || picture_has(display, picture)) &&
            surface_to_output(other, picture, &landing) && vec2_is_inside(landing)) {
            *black += other->pin.warp->black_level;
            count++;
        }
    }
    return count;
}

static bool survey_black(struct room *room, const struct surface *surface,
                         struct problem *problem) {
    struct overlap overlap = {.room = room, .own = surface};
    bool is_found = find_others(&overlap, room, true, problem);
    for (int i = 0; is_found && !room->is_abandoned && i < BLACK_SURVEY_SIDE * BLACK_SURVEY_SIDE;
         i++) {
        /* Up to the very edges, since that is where narrow overlaps are. */
        div_t node = div(i, BLACK_SURVEY_SIDE);
        struct vec2 point = {node.rem / (BLACK_SURVEY_SIDE - 1.0),
                             node.quot / (BLACK_SURVEY_SIDE - 1.0)};
        double black;
        black_at(&overlap, (struct vec2){clamp(point.x, 1e-3, 0.999), clamp(point.y, 1e-3, 0.999)},
                 &black);
        room->black_target = fmax(room->black_target, black);
    }
    overlap_finish(&overlap);
    return is_found;
}

static uint64_t key_add_black(uint64_t key, const struct surface *surface) {
    key = key_add(key, &surface->keys.shape, sizeof key);
    return key_add(key, &surface->pin.warp->black_level, sizeof(double));
}

static bool find_black_target(struct room *room, const struct named_display *own,
                              struct problem *problem) {
    const struct surface *group[MAX_DISPLAYS];
    size_t count = 0;
    uint64_t key = 0;
    for (size_t i = 0; i < room->set->count; i++) {
        const struct named_display *named = &room->set->items[i];
        if (has_black_level(named) && share_a_picture(own, named)) {
            group[count] = room_surface(room, named, problem);
            if (!group[count]) {
                return false;
            }
            key = key_add_black(key, group[count++]);
        }
    }
    if (key == room->black_key) {
        return true;
    }
    room->black_key = 0;
    room->black_target = 0;
    for (size_t i = 0; i < count; i++) {
        if (!survey_black(room, group[i], problem)) {
            return false;
        }
    }
    room->black_key = key;
    return true;
}

bool overlap_for_black(struct overlap *overlap, struct room *room, const struct surface *own,
                       struct problem *problem) {
    *overlap = (struct overlap){room, own, .key = own->keys.black_map};
    if (!has_black_level(own->named)) {
        return true;
    }
    if (!find_black_target(room, own->named, problem) ||
        !find_others(overlap, room, true, problem)) {
        return false;
    }
    overlap->key = key_add_black(key_add(0, &room->black_target, sizeof(double)), own);
    for (size_t i = 0; i < overlap->count; i++) {
        overlap->key = key_add_black(overlap->key, overlap->others[i]);
    }
    return true;
}

/* The projectors that light a place make up, in equal parts, what its black lacks. */
void black_map(const struct overlap *overlap, struct image *map) {
    const struct room *room = overlap->room;
    size_t size[2];
    map_size_for(overlap->own->named, BLACK_SIDE, size);
    map_init(map, size[0], size[1], 1);
    bool lifts = false;
    for (size_t y = 0; y < size[1] && !room->is_abandoned; y++) {
        for (size_t x = 0; x < size[0]; x++) {
            double black;
            int count = black_at(overlap, map_centre(map, x, y), &black);
            uint16_t sample = count > 0 ? map_sample_of((room->black_target - black) / count) : 0;
            map->samples[y * size[0] + x] = sample;
            lifts |= sample > 0;
        }
    }
    if (!lifts) {
        image_finish(map);
    }
}

/* An alignment as JSON: the change of the rig, how good it is, and what to draw on the photos. */
#include "daemon/align/alignment.h"
#include "protocol/json/emit.h"

enum {
    GRID_SIDE = 17
};

/* In pixels. A panel that is this near to level gets no corners, so that it needs no warp. */
static const double level_enough = 0.25;

static double rounded(double value, double steps) {
    return round(value * steps) / steps;
}

static void emit_points(struct buffer *out, const char *key, const struct vec2 *points,
                        size_t count, double steps) {
    emit_array_begin(out, key);
    for (size_t i = 0; i < count; i++) {
        emit_numbers(out, NULL,
                     (double[]){rounded(points[i].x, steps), rounded(points[i].y, steps)}, 2);
    }
    emit_array_end(out);
}

static void emit_null(struct buffer *out, const char *key) {
    emit_string(out, key, NULL);
}

/* The part of the picture that the display reaches, in the upright plane. */
static struct rect tile_of(const struct alignment *alignment, size_t display) {
    struct rect rect = outline_rect(&alignment->outlines[display]);
    struct rect picture = alignment->picture;
    return (struct rect){{fmax(rect.low.x, picture.low.x), fmax(rect.low.y, picture.low.y)},
                         {fmin(rect.high.x, picture.high.x), fmin(rect.high.y, picture.high.y)}};
}

static struct vec2 upright_to_output(const struct alignment *alignment, size_t display,
                                     struct vec2 point) {
    point = output_to_wall(&alignment->upright, point);
    point = wall_to_output(&alignment->fit.displays[display], point);
    return rect_fractions(output_extent(&alignment->set.displays->items[display]), point);
}

/* Sets the corners, and the quarter turns with which they lie nearest to where they rest. Returns
 * how far from there the furthest is. */
static double pin_corners(struct warp *warp, const struct vec2 outputs[4]) {
    double least = INFINITY;
    struct warp trial = *warp;
    for (trial.quarter_turns = 0; trial.quarter_turns < 4; trial.quarter_turns++) {
        double furthest = 0;
        for (int i = 0; i < 4; i++) {
            trial.corners[i] = warp_unturn(&trial, outputs[i]);
            furthest = fmax(furthest, vec2_distance(trial.corners[i], unit_corners[i]));
        }
        if (furthest < least) {
            least = furthest;
            *warp = trial;
        }
    }
    return least;
}

/* The grid holds what the corners cannot. False if it would fold the picture. */
static bool emit_grid(const struct alignment *alignment, size_t display, const struct warp *warp,
                      struct buffer *out) {
    struct rect tile = tile_of(alignment, display);
    struct corner_pin pin = corner_pin_of(warp);
    struct vec2 points[GRID_SIDE * GRID_SIDE];
    bool good = true;
    for (int row = 0; row < GRID_SIDE; row++) {
        for (int column = 0; column < GRID_SIDE; column++) {
            struct vec2 rest = {column / (GRID_SIDE - 1.0), row / (GRID_SIDE - 1.0)};
            struct vec2 output = upright_to_output(alignment, display, rect_point(tile, rest));
            good &= corner_pin_undo(&pin, output, &points[row * GRID_SIDE + column]);
        }
    }
    emit_object_begin(out, "grid");
    emit_integer(out, "columns", GRID_SIDE);
    emit_integer(out, "rows", GRID_SIDE);
    emit_points(out, "points", points, (size_t)GRID_SIDE * GRID_SIDE, 1e6);
    emit_object_end(out);
    struct vec2 where;
    return good && !grid_is_folded(&(struct grid){GRID_SIDE, GRID_SIDE, points}, &where);
}

/* As a PATCH. What was made for the old geometry goes; gamma, gain, masks and black level stay. */
static bool emit_display(const struct alignment *alignment, size_t display, struct buffer *out) {
    const struct named_display *named = &alignment->set.displays->items[display];
    struct rect tile = tile_of(alignment, display);
    struct vec2 low = rect_fractions(alignment->picture, tile.low);
    struct vec2 high = rect_fractions(alignment->picture, tile.high);
    struct vec2 outputs[4];
    for (int i = 0; i < 4; i++) {
        outputs[i] = upright_to_output(alignment, display, rect_point(tile, unit_corners[i]));
    }
    struct warp warp = {.mirror = display_warp(named)->mirror};
    bool is_level = pin_corners(&warp, outputs) * 2 * output_unit(named) < level_enough;
    bool good = corners_are_convex(warp.corners);

    emit_object_begin(out, named->name);
    emit_string(out, "type", "tile");
    emit_numbers(out, "rect", (double[]){low.x, low.y, high.x - low.x, high.y - low.y}, 4);
    emit_object_begin(out, "warp");
    emit_null(out, "mesh");
    emit_null(out, "alpha_map");
    emit_null(out, "black_map");
    emit_integer(out, "rotate", 90 * (uint64_t)warp.quarter_turns);
    if (alignment->kind == WALL_PANELS && is_level) {
        emit_null(out, "corners");
    } else {
        emit_points(out, "corners", warp.corners, 4, 1e7);
    }
    if (alignment->kind == WALL_PANELS) {
        emit_null(out, "grid");
    } else {
        good = good && emit_grid(alignment, display, &warp, out);
    }
    emit_object_end(out);
    emit_object_end(out);
    return good;
}

static bool emit_change(struct alignment *alignment, struct buffer *out) {
    const struct display_set *set = alignment->set.displays;
    emit_object_begin(out, "change");
    emit_integer(out, "markers", alignment->set.number);
    emit_number(out, "aspect", alignment->aspect);
    emit_bool(out, "blend", alignment->kind == WALL_PROJECTORS);
    emit_object_begin(out, "displays");
    bool all_tiles = true;
    for (size_t i = 0; i < set->count; i++) {
        all_tiles &= set->items[i].display.type == DISPLAY_TILE;
        if (!emit_display(alignment, i, out)) {
            return alignment_refuse(alignment,
                                    "the picture of %s would be folded. The screen is too strongly "
                                    "curved, or was photographed too much from the side",
                                    set->items[i].name);
        }
    }
    emit_object_end(out);
    emit_object_end(out);
    if (!all_tiles) {
        alignment_warn(alignment, "the displays become tiles of one picture, and follow no head");
    }
    return true;
}

static void emit_quality(const struct alignment *alignment, struct buffer *out) {
    emit_object_begin(out, "displays");
    for (size_t i = 0; i < alignment->set.displays->count; i++) {
        const struct display_quality *quality = &alignment->quality[i];
        emit_object_begin(out, alignment->set.displays->items[i].name);
        emit_integer(out, "seen", quality->seen);
        emit_integer(out, "markers", quality->shown);
        emit_number(out, "error", rounded(quality->error, 1e3));
        emit_number(out, "worst", rounded(quality->worst, 1e3));
        emit_object_end(out);
    }
    emit_object_end(out);
}

/* Leaves out what is well outside the photo, where its map means nothing. */
static void emit_outline(const struct alignment *alignment, size_t photo, const char *key,
                         const struct outline *outline, struct buffer *out) {
    const struct plane_map *map = &alignment->fit.photos[photo];
    struct vec2 points[OUTLINE_POINTS];
    size_t count = 0;
    for (int i = 0; i < OUTLINE_POINTS; i++) {
        struct vec2 wall = output_to_wall(&alignment->upright, outline->points[i]);
        struct vec2 seen = wall_to_photo(map, wall);
        points[count] = rect_fractions(photo_extent(&alignment->photos[photo]), seen);
        count += fabs(seen.x) < 1.25 && fabs(seen.y) < 1.25;
    }
    emit_points(out, key, points, count, 1e5);
}

static void emit_photo(const struct alignment *alignment, size_t photo, struct buffer *out) {
    bool shows[MAX_DISPLAYS] = {false};
    emit_object_begin(out, NULL);
    emit_array_begin(out, "checks");
    for (size_t i = 0; i < alignment->sighting_count; i++) {
        const struct sighting *s = &alignment->sightings[i];
        shows[s->display] |= s->photo == photo;
        if (s->photo == photo && !isnan(alignment->misses[i])) {
            struct vec2 at = rect_fractions(photo_extent(&alignment->photos[photo]), s->seen);
            double check[] = {rounded(at.x, 1e5), rounded(at.y, 1e5),
                              rounded(alignment->misses[i], 1e3)};
            emit_numbers(out, NULL, check, 3);
        }
    }
    emit_array_end(out);
    struct outline picture = unit_outline();
    for (int i = 0; i < OUTLINE_POINTS; i++) {
        picture.points[i] = rect_point(alignment->picture, picture.points[i]);
    }
    emit_outline(alignment, photo, "picture", &picture, out);
    emit_object_begin(out, "outlines");
    for (size_t i = 0; i < alignment->set.displays->count; i++) {
        if (shows[i]) {
            emit_outline(alignment, photo, alignment->set.displays->items[i].name,
                         &alignment->outlines[i], out);
        }
    }
    emit_object_end(out);
    emit_object_end(out);
}

bool alignment_emit(struct alignment *alignment, struct buffer *out) {
    emit_object_begin(out, NULL);
    emit_string(out, "kind", wall_kind_names[alignment->kind]);
    emit_quality(alignment, out);
    emit_array_begin(out, "photos");
    for (size_t i = 0; i < alignment->photo_count; i++) {
        emit_photo(alignment, i, out);
    }
    emit_array_end(out);
    if (!emit_change(alignment, out)) {
        return false;
    }
    emit_json(out, "warnings", alignment->warnings);
    emit_object_end(out);
    return true;
}

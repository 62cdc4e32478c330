/* Where the picture lies on the displays: which way is up, and how large it can be. */
#include <stdlib.h>

#include "daemon/align/alignment.h"
#include "protocol/base/alloc.h"

/* A display that leans more than this against the photo was hung askew on purpose. In radians. */
static const double most_lean = 0.44;

/* In pixels. If the old warps miss the new photo by more, a projector has moved. */
static const double most_drift = 2;

static void trace_outputs(struct alignment *alignment) {
    for (size_t i = 0; i < alignment->fit.display_count; i++) {
        struct rect extent = output_extent(&alignment->set.displays->items[i]);
        struct outline *outline = &alignment->outlines[i];
        *outline = unit_outline();
        for (struct vec2 *at = outline->points; at < outline->points + OUTLINE_POINTS; at++) {
            *at = output_to_wall(&alignment->fit.displays[i], rect_point(extent, *at));
            *at = wall_to_output(&alignment->upright, *at);
        }
    }
}

static struct rect bounds_of_outputs(const struct alignment *alignment) {
    struct rect bounds = EMPTY_RECT;
    for (size_t i = 0; i < alignment->fit.display_count; i++) {
        struct rect rect = outline_rect(&alignment->outlines[i]);
        rect_include(&bounds, rect.low);
        rect_include(&bounds, rect.high);
    }
    return bounds;
}

static struct vec2 photo_to_upright(const struct alignment *alignment, struct photo_point at) {
    return wall_to_output(&alignment->upright,
                          photo_to_wall(&alignment->fit.photos[at.photo], at.point));
}

static double direction(struct vec2 from, struct vec2 to) {
    return atan2(to.y - from.y, to.x - from.x);
}

/* Seen from the side, the photo's level lines slope on the wall, but its plumb line stays plumb. */
static double level_of_photo(const struct alignment *alignment) {
    struct vec2 above = photo_to_upright(alignment, (struct photo_point){0, {0, -0.01}});
    struct vec2 below = photo_to_upright(alignment, (struct photo_point){0, {0, 0.01}});
    return direction(above, below) - M_PI / 2;
}

/* The photo says roughly which way is up, and the displays say it exactly: most panels hang level,
 * and projectors do on average. */
static double level_of_displays(const struct alignment *alignment) {
    double level = level_of_photo(alignment);
    double *leans = must_alloc(alignment->fit.display_count * sizeof *leans);
    size_t count = 0;
    double sum = 0;
    for (size_t i = 0; i < alignment->fit.display_count; i++) {
        const struct vec2 *points = alignment->outlines[i].points;
        double across = direction(points[OUTLINE_POINTS * 7 / 8], points[OUTLINE_POINTS * 3 / 8]);
        double lean = remainder(across - level, M_PI / 2);
        if (fabs(lean) < most_lean) {
            leans[count++] = lean;
            sum += lean;
        }
    }
    if (count > 0) {
        level += alignment->kind == WALL_PANELS ? median(leans, count) : sum / (double)count;
    }
    free(leans);
    return level;
}

static void then_apply(struct alignment *alignment, const struct homography *map) {
    alignment->upright.start = homography_chain(&alignment->upright.start, map);
    trace_outputs(alignment);
}

static void stand_upright(struct alignment *alignment) {
    alignment->upright = (struct plane_map){.start = HOMOGRAPHY_IDENTITY};
    if (alignment->kind == WALL_PROJECTORS) {
        alignment->upright.start = squaring_map(&alignment->fit);
    }
    trace_outputs(alignment);
    double level = level_of_displays(alignment);
    double c = cos(level);
    double s = sin(level);
    then_apply(alignment, &(struct homography){{{c, s, 0}, {-s, c, 0}, {0, 0, 1}}});
}

/* Clockwise from the top left, in whichever order they were marked. */
static void sort_corners(struct vec2 corners[4]) {
    struct vec2 middle = {0, 0};
    for (int i = 0; i < 4; i++) {
        middle = (struct vec2){middle.x + corners[i].x / 4, middle.y + corners[i].y / 4};
    }
    for (int i = 1; i < 4; i++) {
        for (int j = i; j > 0 && direction(middle, corners[j]) < direction(middle, corners[j - 1]);
             j--) {
            struct vec2 earlier = corners[j];
            corners[j] = corners[j - 1];
            corners[j - 1] = earlier;
        }
    }
}

/* Four corners do not tell the screen's shape, so that is measured in the projectors' pixels. */
static bool square_to_screen(struct alignment *alignment, struct rect *screen) {
    struct vec2 marked[4];
    for (int i = 0; i < 4; i++) {
        marked[i] = photo_to_upright(alignment, alignment->corners[i]);
    }
    sort_corners(marked);
    double aspect = alignment->aspect;
    if (aspect == 0) {
        aspect = (vec2_distance(marked[0], marked[1]) + vec2_distance(marked[3], marked[2])) /
                 (vec2_distance(marked[0], marked[3]) + vec2_distance(marked[1], marked[2]));
    }
    *screen = (struct rect){{0, 0}, {aspect, 1}};
    struct point_pair pairs[4];
    for (int i = 0; i < 4; i++) {
        pairs[i] = (struct point_pair){marked[i], rect_point(*screen, unit_corners[i])};
    }
    struct homography map;
    if (!corners_are_convex(marked) || !homography_fit(pairs, 4, &map)) {
        return problem_set(alignment->problem, PROBLEM_INVALID_VALUE, "corners",
                           "the marked corners are not those of a screen. Mark all four again");
    }
    then_apply(alignment, &map);
    return true;
}

/* A photo that refines must not move the picture, wherever it is taken from. So this fits the map
 * from the wall to where the present warps have the picture. False if there is none. */
static bool keep_picture(struct alignment *alignment, double aspect) {
    struct rect picture = photo_extent(&(struct photo){.size = {aspect, 1}});
    struct fit old = fit_of_wall(&alignment->fit);
    struct sighting *sightings = old.sightings;
    size_t count = 0;
    for (size_t i = 0; i < old.sighting_count; i++) {
        struct sighting s = sightings[i];
        const struct named_display *named = &alignment->set.displays->items[s.display];
        struct vec2 point;
        if (s.use != USE_NONE &&
            tile_locate(named, rect_fractions(output_extent(named), s.drawn), &point)) {
            const struct tile *tile = &named->display.tile;
            double tile_side = fmax(tile->width * picture.high.x, tile->height * picture.high.y);
            sightings[count++] = (struct sighting){.seen = s.seen,
                                                   .drawn = rect_point(picture, point),
                                                   .scale = output_unit(named) / tile_side};
        }
    }
    fit_finish(&old);
    fit_init(&old, 1, 1, sightings, count);
    size_t unreached;
    bool kept = fit_start(&old, &unreached);
    if (kept) {
        fit_run(&old, (struct model){0}, USE_NONE);
        if (!alignment->is_flat || fit_error(&old, USE_FIT) > most_drift) {
            fit_run(&old, (struct model){.bend = 0.01}, USE_NONE);
        }
        kept = fit_error(&old, USE_FIT) < most_drift;
    }
    if (kept) {
        alignment->upright = old.displays[0];
        alignment->picture = picture;
        trace_outputs(alignment);
    }
    fit_finish(&old);
    free(sightings);
    return kept;
}

static double area_of(struct rect rect) {
    return (rect.high.x - rect.low.x) * (rect.high.y - rect.low.y);
}

static bool frame_projectors(struct alignment *alignment) {
    if (!alignment->has_corners && alignment->old_aspect > 0 &&
        markers_avoid_each_other(&alignment->set)) {
        if (keep_picture(alignment, alignment->old_aspect)) {
            return true;
        }
        alignment_warn(alignment, "a projector has moved, so the picture was placed anew; mark the "
                                  "screen's corners again if you did before");
    }
    stand_upright(alignment);
    struct rect bounds = bounds_of_outputs(alignment);
    if (alignment->has_corners && !square_to_screen(alignment, &bounds)) {
        return false;
    }
    alignment->picture =
        largest_covered_rect(alignment->outlines, alignment->fit.display_count, bounds);
    double share = area_of(alignment->picture) / area_of(bounds);
    if (alignment->has_corners && share < 0.995) {
        alignment_warn(alignment,
                       "the projectors do not light all of the marked screen, so the picture "
                       "fills %.0f%% of it",
                       floor(100 * share));
    }
    return true;
}

bool alignment_frame(struct alignment *alignment) {
    size_t count = alignment->fit.display_count;
    alignment->outlines = must_alloc(count * sizeof *alignment->outlines);
    if (alignment->kind == WALL_PANELS) {
        stand_upright(alignment);
        alignment->picture = bounds_of_outputs(alignment);
        if (alignment->has_corners) {
            alignment_warn(alignment, "the marked corners were not used: panels square themselves");
        }
    } else if (!frame_projectors(alignment)) {
        return false;
    }
    struct rect picture = alignment->picture;
    alignment->aspect = (picture.high.x - picture.low.x) / (picture.high.y - picture.low.y);
    for (size_t i = 0; i < count; i++) {
        if (!(area_of(picture) > 0) ||
            !rects_meet(outline_rect(&alignment->outlines[i]), picture)) {
            return alignment_refuse(alignment,
                                    "%s would get no part of the picture. Aim the projectors so "
                                    "that they overlap, within the screen if you mark one",
                                    alignment->set.displays->items[i].name);
        }
    }
    return true;
}

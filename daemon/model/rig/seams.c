#include "daemon/model/rig/seams.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/geometry/scalar.h"

enum {
    OUTLINE_EDGES = 4
};

/* It lies in the display's space, and is measured in that one's unit. */
struct edge {
    struct vec3 middle;
    struct vec3 along;   /* anticlockwise round the display, as the viewer sees it */
    struct vec3 outward; /* away from the display */
    struct vec3 probe;   /* where a gap is measured */
    double length;
    double breadth; /* of the display, from this edge to the opposite one */
};

struct outline {
    enum display_space space;
    struct edge edges[OUTLINE_EDGES];
    struct vec3 center;
    double radius;
};

/* Cosines. Flat edges must be nearly parallel; the sides of two channels spread like a fan. */
static const double parallel_enough = 0.95;
static const double facing_enough = 0.5;

/* Edges that share less of their length than this only touch at a corner. */
static const double least_shared_length = 0.05;

/* As shares of the smaller display. An overlap of all of it joins its two far edges. */
static const double widest_gap = 0.5;
static const double widest_overlap = 0.9;

/* From the plane of the display's window to the space of its outline. */
static struct vec3 place(const struct display *display, struct vec3 point) {
    switch (display->space) {
    case SPACE_PICTURE:
        return point;
    case SPACE_ROOM:
        return vec3_add(display->screen.lower_left, basis_to_world(&display->basis, point));
    case SPACE_SPHERE:
        return vec3_normalize(basis_to_world(&display->basis, vec3(point.x, point.y, -1)));
    }
    abort();
}

static double arc_between(struct vec3 a, struct vec3 b) {
    return atan2_degrees(vec3_length(vec3_cross(a, b)), vec3_dot(a, b));
}

static double nearest_to_zero(double a, double b) {
    return fmax(fmin(a, b), fmin(fmax(a, b), 0));
}

/* Between two corners of the window. */
static struct edge make_edge(const struct display *display, struct vec3 from, struct vec3 to) {
    struct vec3 start = place(display, from);
    struct vec3 end = place(display, to);
    struct edge edge = {
        .middle = vec3_lerp(start, end, 0.5),
        .along = vec3_normalize(vec3_sub(end, start)),
    };
    if (display->space == SPACE_SPHERE) {
        edge.middle = vec3_normalize(edge.middle);
        edge.outward = vec3_cross(edge.middle, edge.along);
        /* Next to the axis of view, so that a level ring is measured on the horizon. */
        edge.probe =
            place(display, vec3(nearest_to_zero(from.x, to.x), nearest_to_zero(from.y, to.y), 0));
        edge.length = arc_between(start, end);
    } else {
        edge.outward = vec3_cross(edge.along, display->basis.back);
        edge.probe = edge.middle;
        edge.length = vec3_distance(start, end);
    }
    return edge;
}

static struct outline display_outline(const struct display *display) {
    const struct window *window = &display->window;
    const struct vec3 corners[OUTLINE_EDGES] = {
        {window->left, window->bottom, 0},
        {window->right, window->bottom, 0},
        {window->right, window->top, 0},
        {window->left, window->top, 0},
    };
    struct outline outline = {
        .space = display->space,
        .center = place(display, vec3_lerp(corners[0], corners[2], 0.5)),
    };
    for (int i = 0; i < OUTLINE_EDGES; i++) {
        outline.edges[i] = make_edge(display, corners[i], corners[(i + 1) % OUTLINE_EDGES]);
        double reach = vec3_distance(outline.center, place(display, corners[i]));
        outline.radius = fmax(outline.radius, reach);
    }
    for (int i = 0; i < OUTLINE_EDGES; i++) {
        outline.edges[i].breadth = outline.edges[(i + 1) % OUTLINE_EDGES].length;
    }
    return outline;
}

/* A quick test that rules out most pairs. */
static bool outlines_may_meet(const struct outline *a, const struct outline *b) {
    struct vec3 apart = vec3_sub(a->center, b->center);
    double reach = 1.5 * (a->radius + b->radius);
    return a->space == b->space && vec3_dot(apart, apart) <= reach * reach;
}

/* Both give the gap, and how far one middle lies from the other along the edge. */
static bool measure_flat(const struct edge *a, const struct edge *b, double *gap, double *slip) {
    /* Edges that point the same way outwards belong to opposite walls. */
    if (vec3_dot(a->along, b->along) > -parallel_enough ||
        vec3_dot(a->outward, b->outward) > parallel_enough) {
        return false;
    }
    struct vec3 apart = vec3_sub(b->middle, a->middle);
    *slip = vec3_dot(apart, a->along);
    struct vec3 across = vec3_step(apart, a->along, -*slip);
    *gap = copysign(vec3_length(across), vec3_dot(across, vec3_sub(a->outward, b->outward)));
    return true;
}

static double degrees_beyond(const struct edge *edge, struct vec3 direction) {
    return 90 - arc_between(edge->outward, direction);
}

static bool measure_round(const struct edge *a, const struct edge *b, double *gap, double *slip) {
    if (vec3_dot(a->outward, b->outward) > -facing_enough) {
        return false;
    }
    *slip = atan2_degrees(vec3_dot(b->middle, a->along), vec3_dot(b->middle, a->middle));
    *gap = (degrees_beyond(a, b->probe) + degrees_beyond(b, a->probe)) / 2;
    return true;
}

/* Whether two edges face each other, and are near enough to be a seam. If so `gap` is the distance
 * between them, negative for an overlap. */
static bool edges_meet(enum display_space space, const struct edge *a, const struct edge *b,
                       double *gap) {
    double slip = 0;
    bool facing =
        space == SPACE_SPHERE ? measure_round(a, b, gap, &slip) : measure_flat(a, b, gap, &slip);
    if (!facing) {
        return false;
    }
    double shared_length = (a->length + b->length) / 2 - fabs(slip);
    double share = *gap / fmin(a->breadth, b->breadth);
    return shared_length > least_shared_length * fmin(a->length, b->length) &&
           share <= widest_gap + GEOMETRY_TOLERANCE && share >= -widest_overlap;
}

/* Gaps are rounded to this, which is far below any pixel, so that edges that meet read 0. */
static const double steps_a_unit = 1e9;

struct surveyed {
    struct outline outline;
    struct seam nearest[OUTLINE_EDGES]; /* with an infinite gap while an edge has no neighbour */
};

static void keep_nearer(struct seam *nearest, const struct seam *seam) {
    if (fabs(seam->gap) < fabs(nearest->gap)) {
        *nearest = *seam;
    }
}

static void compare_edges(struct surveyed *displays, size_t first, size_t second) {
    struct surveyed *a = &displays[first];
    struct surveyed *b = &displays[second];
    struct seam seam = {first, second, 0};
    for (int i = 0; i < OUTLINE_EDGES; i++) {
        for (int j = 0; j < OUTLINE_EDGES; j++) {
            if (edges_meet(a->outline.space, &a->outline.edges[i], &b->outline.edges[j],
                           &seam.gap)) {
                keep_nearer(&a->nearest[i], &seam);
                keep_nearer(&b->nearest[j], &seam);
            }
        }
    }
}

/* The caller frees the array. */
static struct surveyed *survey(const struct display_set *set) {
    struct surveyed *displays = must_alloc((set->count + 1) * sizeof *displays);
    for (size_t i = 0; i < set->count; i++) {
        displays[i].outline = display_outline(&set->items[i].display);
        for (int edge = 0; edge < OUTLINE_EDGES; edge++) {
            displays[i].nearest[edge].gap = INFINITY;
        }
        for (size_t earlier = 0; earlier < i; earlier++) {
            if (!display_is_curved(&set->items[i].display) &&
                !display_is_curved(&set->items[earlier].display) &&
                outlines_may_meet(&displays[earlier].outline, &displays[i].outline)) {
                compare_edges(displays, earlier, i);
            }
        }
    }
    return displays;
}

static int compare_pairs(const void *left, const void *right) {
    const struct seam *a = left;
    const struct seam *b = right;
    if (a->first != b->first) {
        return a->first < b->first ? -1 : 1;
    }
    return (a->second > b->second) - (a->second < b->second);
}

static void sort_and_drop_repeats(struct seams *seams) {
    qsort(seams->items, seams->count, sizeof *seams->items, compare_pairs);
    size_t kept = 0;
    for (size_t i = 0; i < seams->count; i++) {
        if (kept > 0 && compare_pairs(&seams->items[kept - 1], &seams->items[i]) == 0) {
            keep_nearer(&seams->items[kept - 1], &seams->items[i]);
        } else {
            seams->items[kept++] = seams->items[i];
        }
    }
    seams->count = kept;
}

static struct seams *find_seams(const struct display_set *set) {
    struct surveyed *displays = survey(set);
    struct seams *seams =
        must_alloc(sizeof *seams + set->count * OUTLINE_EDGES * sizeof(struct seam));
    for (size_t i = 0; i < set->count; i++) {
        for (int edge = 0; edge < OUTLINE_EDGES; edge++) {
            struct seam seam = displays[i].nearest[edge];
            if (isfinite(seam.gap)) {
                seam.gap = rint(seam.gap * steps_a_unit) / steps_a_unit;
                seams->items[seams->count++] = seam;
            }
        }
    }
    free(displays);
    sort_and_drop_repeats(seams);
    return seams;
}

const struct seams *seams_of(const struct display_set *set) {
    if (!set->seams) {
        ((struct display_set *)set)->seams = find_seams(set);
    }
    return set->seams;
}

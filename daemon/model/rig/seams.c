#include "daemon/model/rig/seams.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/geometry/outline.h"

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
            if (edges_meet(a->outline.type, &a->outline.edges[i], &b->outline.edges[j],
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
            if (outlines_may_meet(&displays[earlier].outline, &displays[i].outline)) {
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

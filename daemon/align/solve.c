/* Chooses the model that the photos call for, fits it, and judges it by markers that it has not
 * seen. */
#include <stdlib.h>

#include "daemon/align/alignment.h"
#include "protocol/base/alloc.h"

enum {
    MOST_PROJECTORS = 64
};

/* In pixels of a photo: what the lenses of projectors may leave unexplained on a flat wall. */
static const double flat_error = 0.4;

/* How much worse a simpler model must do on held-out markers to be passed over. */
static const double worth_bending = 1.15;

/* A display's error, in its own pixels and as a share of its longer side. */
static const double notable_error = 1;
static const double useless_error = 0.003;

struct fit fit_of_wall(const struct fit *fit) {
    size_t count = fit->sighting_count;
    struct sighting *sightings = must_copy(fit->sightings, count * sizeof *sightings);
    for (size_t i = 0; i < count; i++) {
        sightings[i].seen = photo_to_wall(&fit->photos[sightings[i].photo], sightings[i].seen);
        sightings[i].photo = 0;
    }
    struct fit flat;
    fit_init(&flat, fit->display_count, 1, sightings, count);
    return flat;
}

struct homography squaring_map(const struct fit *fit) {
    struct fit rigid = fit_of_wall(fit);
    fit_start_rigid(&rigid);
    fit_run(&rigid, (struct model){.is_rigid = true}, USE_NONE);
    struct homography map = photo_homography(&rigid.photos[0]);
    free(rigid.sightings);
    fit_finish(&rigid);
    return map;
}

static bool start(struct alignment *alignment) {
    struct fit *fit = &alignment->fit;
    fit_init(fit, alignment->set.displays->count, alignment->photo_count, alignment->sightings,
             alignment->sighting_count);
    size_t unreached = 0;
    if (fit_start(fit, &unreached)) {
        return true;
    }
    if (unreached < fit->display_count) {
        return alignment_refuse(alignment,
                                "the markers that can be read of %s lie in a line. Get all of it "
                                "into a photo",
                                alignment->set.displays->items[unreached].name);
    }
    return alignment_refuse(alignment,
                            "photo %zu has too little in common with the others. Let neighbouring "
                            "photos share at least half a display",
                            unreached - fit->display_count + 1);
}

static void replace_fit(struct alignment *alignment, struct fit *better) {
    fit_finish(&alignment->fit);
    alignment->fit = *better;
}

/* On a flat wall the camera's lens can be told from the markers, and straightens the picture. On a
 * curved screen it would only imitate the curve, so it is left to the polynomials. */
static void fit_homographies(struct alignment *alignment) {
    fit_run_robustly(&alignment->fit, (struct model){0});
    struct fit with_lens = fit_copy(&alignment->fit);
    fit_run(&with_lens, (struct model){.has_lens = true}, USE_NONE);
    alignment->is_flat = fit_error(&with_lens, USE_FIT) < flat_error;
    if (alignment->is_flat) {
        replace_fit(alignment, &with_lens);
    } else {
        fit_finish(&with_lens);
    }
}

/* Whether a strip just inside the edge of one output lies on another. */
static bool displays_overlap(const struct alignment *alignment) {
    const struct fit *fit = &alignment->fit;
    const struct named_display *items = alignment->set.displays->items;
    const struct rect inner = {{0.01, 0.01}, {0.99, 0.99}};
    struct outline edge = unit_outline();
    for (size_t a = 0; a < fit->display_count; a++) {
        for (int i = 0; i < OUTLINE_POINTS; i += 4) {
            struct vec2 point =
                rect_point(output_extent(&items[a]), rect_point(inner, edge.points[i]));
            point = output_to_wall(&fit->displays[a], point);
            for (size_t b = 0; b < fit->display_count; b++) {
                struct vec2 lands = wall_to_output(&fit->displays[b], point);
                if (b != a && vec2_is_inside(rect_fractions(output_extent(&items[b]), lands))) {
                    return true;
                }
            }
        }
    }
    return false;
}

static enum wall_kind guess_kind(const struct alignment *alignment) {
    if (alignment->fit.display_count == 1) {
        return alignment->has_corners || alignment->set.blend ? WALL_PROJECTORS : WALL_PANELS;
    }
    return displays_overlap(alignment) ? WALL_PROJECTORS : WALL_PANELS;
}

static struct model start_panels(struct alignment *alignment) {
    struct fit *fit = &alignment->fit;
    struct homography squaring = squaring_map(fit);
    for (size_t i = 0; i < fit->photo_count; i++) {
        fit->photos[i].start = homography_chain(&fit->photos[i].start, &squaring);
    }
    fit_start_rigid(fit);
    return (struct model){.is_rigid = true, .has_lens = true};
}

/* Bends no more than markers that are held out reward: what bends more strays more in overlaps. */
static double choose_bend(const struct fit *fit) {
    static const double bends[] = {1e-5, 1e-4, 1e-3, 0.01, 0.1};
    double errors[ARRAY_LENGTH(bends)];
    double least = INFINITY;
    struct fit trial = fit_copy(fit);
    for (size_t i = 0; i < ARRAY_LENGTH(bends); i++) {
        fit_run(&trial, (struct model){.bend = bends[i]}, USE_CHOOSE);
        errors[i] = fit_error(&trial, USE_CHOOSE);
        least = fmin(least, errors[i]);
    }
    fit_finish(&trial);
    size_t chosen = 0;
    while (chosen + 1 < ARRAY_LENGTH(bends) && errors[chosen] > worth_bending * least) {
        chosen++;
    }
    return bends[chosen];
}

static struct model start_projectors(struct alignment *alignment) {
    struct fit *fit = &alignment->fit;
    if (!alignment->is_flat && fit->photo_count > 1) {
        /* No photo's plane can hold a wide arc, so each is squared to its own displays. */
        start_panels(alignment);
        fit_run(fit, (struct model){.is_rigid = true}, USE_NONE);
        fit_restart_displays(fit);
    }
    return (struct model){.bend = choose_bend(fit)};
}

/* Fits again without the markers that judge. Outliers among them would flatter the result if they
 * were left out, so this comes before any is dropped for a small miss. */
static void judge(struct alignment *alignment, struct model model) {
    struct fit trial = fit_copy(&alignment->fit);
    fit_run(&trial, model, USE_JUDGE);
    size_t *counts = must_alloc(trial.display_count * sizeof *counts);
    alignment->misses = must_alloc(trial.sighting_count * sizeof *alignment->misses);
    for (size_t i = 0; i < trial.sighting_count; i++) {
        const struct sighting *s = &trial.sightings[i];
        alignment->misses[i] = NAN;
        if (s->use == USE_JUDGE) {
            double miss = fit_miss(&trial, s) / s->scale *
                          output_unit(&alignment->set.displays->items[s->display]);
            struct display_quality *quality = &alignment->quality[s->display];
            alignment->misses[i] = miss;
            quality->error += miss * miss;
            quality->worst = fmax(quality->worst, miss);
            counts[s->display]++;
        }
    }
    for (size_t i = 0; i < trial.display_count; i++) {
        struct display_quality *quality = &alignment->quality[i];
        quality->error = counts[i] > 0 ? sqrt(quality->error / (double)counts[i]) : NAN;
        quality->worst = counts[i] > 0 ? quality->worst : NAN;
    }
    free(counts);
    fit_finish(&trial);
}

static bool check_quality(struct alignment *alignment) {
    const char *advice =
        alignment->kind == WALL_PANELS
            ? "Displays that do not overlap are taken as panels, which must lie in one plane, have "
              "the right pixels, and be filled by their pages"
            : "The screen must be smooth, and nothing may move between photos";
    const struct display_set *set = alignment->set.displays;
    size_t worst = 0;
    for (size_t i = 0; i < set->count; i++) {
        if (alignment->quality[i].error > alignment->quality[worst].error ||
            isnan(alignment->quality[worst].error)) {
            worst = i;
        }
    }
    const struct named_display *named = &set->items[worst];
    double error = alignment->quality[worst].error;
    if (!(error <= fmax(useless_error * 2 * output_unit(named), notable_error))) {
        return alignment_refuse(alignment, "the markers of %s miss the best fit by %.1f pixels. %s",
                                named->name, error, advice);
    }
    if (error > notable_error) {
        alignment_warn(alignment, "%s is off by %.1f pixels. %s", named->name, error, advice);
    }
    return true;
}

bool alignment_solve(struct alignment *alignment) {
    if (!start(alignment)) {
        return false;
    }
    fit_homographies(alignment);
    if (alignment->kind == WALL_UNKNOWN) {
        alignment->kind = guess_kind(alignment);
    }
    if (alignment->kind == WALL_PROJECTORS && alignment->fit.display_count > MOST_PROJECTORS) {
        return alignment_refuse(alignment, "at most %d projectors can be aligned together",
                                MOST_PROJECTORS);
    }
    struct model model =
        alignment->kind == WALL_PANELS ? start_panels(alignment) : start_projectors(alignment);
    judge(alignment, model);
    fit_run_robustly(&alignment->fit, model);
    return check_quality(alignment);
}

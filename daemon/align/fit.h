/* Fits maps from each photo to one common wall, and from that to each display's output, so that
 * every marker that was seen lands where it was drawn.
 *
 * Each map is a homography, which is exact for a flat screen and perfect lenses. A photo's may add
 * the usual lens distortion, and any may add a polynomial for what bends it further. The wall's
 * coordinates mean nothing by themselves: they are the first photo's. Points of photos and outputs
 * are measured from their middle, and reach 1 along the longer side. */
#pragma once

#include "daemon/align/plane.h"

enum {
    BEND_DEGREE = 6,
    BEND_TERMS = (BEND_DEGREE + 1) * (BEND_DEGREE + 2) / 2,

    /* Where each kind of unknown starts. */
    FIRST_RIGID = 0,      /* scale, turn and move */
    FIRST_PROJECTIVE = 4, /* stretch, shear and keystone */
    FIRST_LENS = 8,       /* three radial terms and two tangential ones */
    FIRST_BEND = 13,
    MAP_UNKNOWNS = FIRST_BEND + 2 * BEND_TERMS,
};

struct plane_map {
    struct homography start;       /* the first guess */
    double unknowns[MAP_UNKNOWNS]; /* what the fit adds to it */
    bool is_bent;
};

struct vec2 photo_to_wall(const struct plane_map *photo, struct vec2 point);
struct vec2 wall_to_photo(const struct plane_map *photo, struct vec2 point);
struct vec2 wall_to_output(const struct plane_map *display, struct vec2 point);
struct vec2 output_to_wall(const struct plane_map *display, struct vec2 point);

/* Its map to the wall, but for lens and polynomial. */
struct homography photo_homography(const struct plane_map *photo);

enum sighting_use {
    USE_FIT,
    USE_CHOOSE, /* held out while the model is chosen */
    USE_JUDGE,  /* held out while the result is judged */
    USE_NONE,   /* an outlier */
};

/* A marker in a photo. */
struct sighting {
    size_t photo, display;
    struct vec2 seen, drawn;
    double scale; /* pixels of the photo for one unit of the output */
    enum sighting_use use;
};

/* It borrows the sightings. */
struct fit {
    size_t display_count, photo_count, sighting_count;
    struct plane_map *displays, *photos; /* one array, in that order */
    struct sighting *sightings;
};

/* What a fit may change. */
struct model {
    bool is_rigid; /* displays are true rectangles in one plane */
    bool has_lens;
    double bend; /* about how large the polynomials' square terms may be; 0 for none */
};

void fit_init(struct fit *fit, size_t displays, size_t photos, struct sighting *sightings,
              size_t count);
struct fit fit_copy(const struct fit *fit);
void fit_finish(struct fit *fit);

/* Makes the first guesses, going from photo to photo by the displays that they share. If it cannot
 * reach a map, it returns false and that map's index among all. */
bool fit_start(struct fit *fit, size_t *unreached);

/* Makes the first guesses of the displays true rectangles. The photos must have theirs. */
void fit_start_rigid(struct fit *fit);

/* Makes new first guesses of the displays from the photos as they are. */
void fit_restart_displays(struct fit *fit);

/* Uses all sightings but outliers and those of `held_out`. */
void fit_run(struct fit *fit, struct model model, enum sighting_use held_out);

/* By how many pixels of its photo the fit misses a sighting. */
double fit_miss(const struct fit *fit, const struct sighting *sighting);

/* The same as a root mean square, over those of one use. */
double fit_error(const struct fit *fit, enum sighting_use use);

/* Runs on all sightings, and again without those that it misses by far. */
void fit_run_robustly(struct fit *fit, struct model model);

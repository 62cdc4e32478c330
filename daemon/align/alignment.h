/* From the markers in photos to the places and warps of a rig's displays. It is too slow for the
 * loop, and any thread may do it. The steps are in the order of the functions below. */
#pragma once

#include "daemon/align/fit.h"
#include "daemon/align/markers.h"
#include "protocol/json/read.h"

enum {
    MAX_PHOTOS = 16
};

enum wall_kind {
    WALL_PROJECTORS,
    WALL_PANELS,
    WALL_UNKNOWN
};

/* For the first two, and ended by NULL. */
extern const char *const wall_kind_names[];

struct photo {
    double size[2];
    double blur;
};

/* A point of a photo, measured as a fit measures it. */
struct photo_point {
    size_t photo;
    struct vec2 point;
};

struct display_quality {
    size_t seen, shown;  /* markers */
    double error, worst; /* at those that were held out, in its pixels; NaN if none was */
};

struct alignment {
    struct marker_set set;
    double old_aspect; /* the rig's */
    struct problem *problem;
    json_t *warnings;

    /* What was asked. */
    size_t photo_count;
    struct photo photos[MAX_PHOTOS];
    size_t sighting_count;
    struct sighting *sightings;
    bool has_corners;
    struct photo_point corners[4];
    double aspect; /* of the marked screen, or 0. In the end, that of the picture */
    enum wall_kind kind;

    /* What was found. */
    struct fit fit;
    bool is_flat;
    double *misses; /* of each held-out sighting, in its display's pixels */
    struct display_quality *quality;
    struct plane_map upright; /* from the wall to a plane in which the picture is a rectangle */
    struct rect picture;
    struct outline *outlines; /* of each output, in that plane */
};

/* Reads the request, and refuses photos that cannot do. */
bool alignment_read(struct alignment *alignment, const json_t *body);
/* Fits the displays to the photos, and judges the fit. */
bool alignment_solve(struct alignment *alignment);
/* Lays the picture on the displays. */
bool alignment_frame(struct alignment *alignment);
bool alignment_emit(struct alignment *alignment, struct buffer *out);
void alignment_finish(struct alignment *alignment);

/* What the steps share. */

#define alignment_refuse(alignment, ...) \
    problem_set((alignment)->problem, PROBLEM_INVALID_VALUE, "photos", __VA_ARGS__)

#define alignment_warn(alignment, ...) \
    json_array_append_new((alignment)->warnings, json_sprintf(__VA_ARGS__))

/* The whole of an output or a photo, as a fit measures it. A mirrored output runs backward. */
struct rect output_extent(const struct named_display *named);
struct rect photo_extent(const struct photo *photo);

/* How many of its pixels make one unit of that. */
double output_unit(const struct named_display *named);

/* A fit of one photo, in which the sightings lie where they do on the wall. Free its sightings.
 */
struct fit fit_of_wall(const struct fit *fit);

/* The map of the wall under which the displays are most nearly true rectangles. */
struct homography squaring_map(const struct fit *fit);

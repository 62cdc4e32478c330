/* What happens to a display's picture on its way to the output, in the numbers that users edit. The
 * order is: imported mesh, grid, corners, mirror, quarter turns. Points are fractions from the top
 * left.
 *
 * A warp never changes once a display has it. Only the loop's thread may retain or release one. */
#pragma once

#include <stddef.h>

#include "daemon/model/blob.h"
#include "protocol/geometry/curved.h"

enum {
    MAX_GRID_SIDE = 33,
    MAX_MASKS = 16,
    MAX_MASK_POINTS = 64,
    MAX_RIG_WARP_POINTS = 30000, /* in all the grids and masks of one rig */
};

/* Control points in the unit square, row by row. No columns means no grid. */
struct grid {
    int columns, rows;
    struct vec2 *points;
};

struct polygon {
    size_t count;
    struct vec2 points[MAX_MASK_POINTS];
};

struct warp {
    unsigned references;
    const struct blob *mesh; /* or NULL, like the two maps */
    struct grid grid;
    bool has_corners;
    struct vec2 corners[4]; /* clockwise from the picture's top left */
    bool mirror;
    int quarter_turns; /* clockwise */

    size_t mask_count;
    struct polygon *masks; /* like the corners, before mirroring and turning */
    const struct blob *alpha_map;
    double alpha_gamma;
    const struct blob *black_map;
    double black_level;
    double gamma;
    double gain[3];
};

/* Changes nothing. Its `corners` are those of the output. */
extern const struct warp no_warp;

/* A copy to edit, with one reference. */
struct warp *warp_copy(const struct warp *warp);
/* Both take NULL. */
const struct warp *warp_retain(const struct warp *warp);
void warp_release(const struct warp *warp);

/* Of its grid and masks. */
size_t warp_point_count(const struct warp *warp);

/* Whether the corners make a convex quadrilateral, either way round. */
bool corners_are_convex(const struct vec2 corners[4]);

/* Where the grid takes a point. With no grid it stays. */
struct vec2 grid_apply(const struct grid *grid, struct vec2 point);

/* Whether the grid turns some part of the picture over. If so, `where` is in that part. */
bool grid_is_folded(const struct grid *grid, struct vec2 *where);

/* Applies `mirror` and `quarter_turns`, and undoes them. */
struct vec2 warp_turn(const struct warp *warp, struct vec2 point);
struct vec2 warp_unturn(const struct warp *warp, struct vec2 point);

/* A warp, with the projective map onto its corners worked out. */
struct corner_pin {
    const struct warp *warp;
    double matrix[3][3];
};

struct corner_pin corner_pin_of(const struct warp *warp);

/* Takes a point through all that follows the imported mesh. Returns the factor that makes it a
 * homogeneous point which is linear in the output; 0 if it lands beyond the horizon. */
double corner_pin_apply(const struct corner_pin *pin, struct vec2 point, struct vec2 *output);

/* The way back, but for the grid. False beyond the horizon. */
bool corner_pin_undo(const struct corner_pin *pin, struct vec2 output, struct vec2 *point);

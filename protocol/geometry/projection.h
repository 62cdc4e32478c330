/* A camera's lens, in the terms in which it was given. `distance` is always the camera's: where an
 * oblique view pivots, and where the picture's size is measured. */
#pragma once

#include "protocol/geometry/frustum.h"

enum projection_type {
    PROJECTION_PERSPECTIVE,
    PROJECTION_FRUSTUM,
    PROJECTION_INTRINSICS,
    PROJECTION_ORTHOGRAPHIC,
    PROJECTION_OBLIQUE
};

/* Which members give the picture's size. */
enum projection_size {
    SIZE_BY_FOVY,         /* perspective: fovy, aspect, shift */
    SIZE_BY_FOVX,         /* perspective: fovx, aspect, shift */
    SIZE_BY_FOCAL_LENGTH, /* perspective: focal_length, sensor, aspect, shift */
    SIZE_BY_PIXELS,       /* intrinsics: fx, fy, cx, cy, width, height */
    SIZE_BY_WINDOW,       /* frustum, orthographic, oblique: left, right, bottom, top */
    SIZE_BY_HEIGHT        /* orthographic, oblique: height, aspect */
};

enum oblique_style {
    OBLIQUE_CAVALIER, /* angle */
    OBLIQUE_CABINET,  /* angle */
    OBLIQUE_ANGLES    /* theta, phi */
};

/* A member that the type, size and style do not use means nothing. */
struct projection {
    enum projection_type type;
    enum projection_size size_by;
    double near, far; /* far may be INFINITY unless the projection is parallel */

    double fovy, fovx, focal_length, sensor[2], aspect, shift[2];
    double fx, fy, cx, cy, width, height;
    double left, right, bottom, top;

    enum oblique_style style;
    double angle, theta, phi;
    bool has_plane; /* else the plane lies at the camera's distance */
    double plane;
};

/* Perspective, fovy 60, 16:9, from 0.1 to 1000. */
struct projection projection_default(void);

bool projection_is_parallel(const struct projection *projection);

/* An `aspect` other than 0 replaces the projection's own; the vertical extent stays. */
struct frustum projection_frustum(const struct projection *projection, double distance,
                                  double aspect);

/* The projection of this type that shows the same window at `distance`, with the same near and far
 * where the type allows them. An oblique one takes the frustum's shear, which may be none. */
struct projection projection_from_frustum(enum projection_type type, const struct frustum *frustum,
                                          double distance);

/* The picture magnified about its middle, or with `shift` or intrinsics about the optical axis.
 * The size stays in the same terms. */
struct projection projection_zoomed(const struct projection *projection, double factor);

double projection_aspect(const struct projection *projection);

/* The picture's height in world units at `distance`. */
double projection_height_at(const struct projection *projection, double distance);

/* Whether both are given in the same terms, with the same values. */
bool projection_equal(const struct projection *a, const struct projection *b);

/* The usual arrangements of displays. Each function adds its displays to an empty set. Whoever
 * calls has checked that there are not too many, and that each has a size. */
#pragma once

#include "daemon/model/rig/display_set.h"

struct wall_layout {
    int rows, columns;
    double panel[2]; /* outer width and height */
    double bezel[2]; /* on each side, and at both top and bottom */
    double distance; /* from the rig's origin to screens; 0 for tiles */
};

struct ring_layout {
    int count;
    double span; /* degrees, centred on the camera's direction */
    double fovy;
    double overlap; /* the share of a display's angle that its neighbour has too */
};

struct projector_layout {
    int rows, columns;
    double overlap[2]; /* the shares of a display's width and height that a neighbour has too */
};

enum cave_face {
    FACE_FRONT,
    FACE_LEFT,
    FACE_RIGHT,
    FACE_FLOOR,
    FACE_BACK,
    FACE_CEILING,
    CAVE_FACES
};

/* In that order, and ended by NULL. */
extern const char *const cave_face_names[];

struct cave_layout {
    double size[3]; /* of a box whose middle is the rig's origin */
    bool has_face[CAVE_FACES];
};

/* r1c1 and so on, from the top left. */
void layout_wall(struct display_set *set, const struct wall_layout *wall);
/* Of the picture that spans the outer edges of the panels. */
double wall_aspect(const struct wall_layout *wall);

/* Tiles, named as those of a wall. */
void layout_projectors(struct display_set *set, const struct projector_layout *grid);
/* Of the whole picture, if each projector has `aspect`. */
double projectors_aspect(const struct projector_layout *grid, double aspect);

/* One fisheye named dome, padded so that it is round on an output of that aspect. */
void layout_dome(struct display_set *set, double fov, double tilt, double aspect);

/* The angle of each display. */
double ring_fovx(const struct ring_layout *ring);
/* d1 and so on, from left to right. */
void layout_ring(struct display_set *set, const struct ring_layout *ring);

void layout_cave(struct display_set *set, const struct cave_layout *cave);

/* front, back, left, right, up and down. */
void layout_cube(struct display_set *set);

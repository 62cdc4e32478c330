/* A display, prepared for going between its output, its picture and the places where displays meet.
 *
 * A place is a direction in rig space from the rig's viewpoint. For a tile it is (x, y, -1), with x
 * and y in the camera's picture from the bottom left. */
#pragma once

#include "daemon/model/warp/clearance.h"
#include "daemon/model/warp/locator.h"
#include "daemon/model/warp/sheet.h"

/* Hashes of the inputs that some part depends on, to know when it can be kept. */
struct surface_keys {
    uint64_t shape; /* the sheet */
    uint64_t masks; /* with the alpha map */
    uint64_t black_map;
    uint64_t score;
};

/* `struct surface surface = {0}` is empty. */
struct surface {
    const struct named_display *named;
    struct surface_keys keys;
    struct window window; /* of a flat picture: at depth 1, from the viewpoint */
    struct corner_pin pin;
    struct sheet sheet;
    struct locator by_output;
    struct locator by_picture; /* only with an imported mesh */
    struct image alpha;
    struct clearance clearance;
    bool is_cut[4]; /* by the output's left, right, top and bottom edge */
};

uint64_t key_add(uint64_t key, const void *bytes, size_t length);

/* Makes it that of `named`, which it borrows, and keeps what is still right. After a problem it is
 * empty. */
bool surface_update(struct surface *surface, const struct named_display *named,
                    struct vec3 viewpoint, struct problem *problem);
void surface_finish(struct surface *surface);

/* Only a mesh of points on a screen looks different from another eye. `window` is the display's, at
 * depth 1 from that eye. This remakes `by_picture`; put the old window back for blending. */
void surface_look_through(struct surface *surface, const struct window *window);

/* The point of the picture at a point of the output, whether or not it is masked. `gain` is the
 * mesh's. False where there is no picture. */
bool surface_to_picture(const struct surface *surface, struct vec2 output, struct vec2 *picture,
                        double *gain);

/* The way back. Without an imported mesh it also goes beyond the picture and the output. */
bool surface_to_output(const struct surface *surface, struct vec2 picture, struct vec2 *output);

/* The share of the light that the masks and the alpha map let through. */
double surface_openness(const struct surface *surface, struct vec2 output);

struct vec3 surface_place(const struct surface *surface, struct vec2 picture);

/* False behind a flat picture. The point may lie outside. */
bool surface_from_place(const struct surface *surface, struct vec3 place, struct vec2 *picture);

/* Its claim to light a point that it shows. It is above 0, and falls smoothly toward that at each
 * edge: of the picture, the output, the mesh and the masks. */
double surface_score(const struct surface *surface, struct vec2 picture, struct vec2 output);

/* The named displays of a rig. A set never changes once a rig has it, so all the versions that a
 * head tracker makes of that rig share one. Only the loop's thread may retain or release it. */
#pragma once

#include <stddef.h>

#include "daemon/model/rig/warp.h"
#include "protocol/base/name.h"
#include "protocol/geometry/display.h"

enum {
    MAX_DISPLAYS = 1024,
    MAX_BENT_TRIANGLES = 1 << 17, /* that a lens or a grid cuts a mesh into */
    MAX_RIG_TRIANGLES = 1 << 23,
};

enum display_eye {
    EYE_MIDDLE,
    EYE_LEFT,
    EYE_RIGHT
};

struct named_display {
    struct display display;
    int pixels[2];           /* zeros if unknown */
    char *label;             /* or NULL */
    const struct warp *warp; /* or NULL */
    enum display_eye eye;    /* that it shows unless another is asked for */
    char name[NAME_SIZE];
};

struct display_set {
    unsigned references;
    size_t count;
    size_t capacity;
    size_t warp_points; /* in all its grids and masks */
    size_t triangles;   /* at most so many in its meshes, with maps counted by their memory */
    struct named_display *items; /* by name, with d2 before d10 */
    struct seams *seams;         /* NULL until seams_of() is asked */
};

/* An empty set, with one reference. */
struct display_set *display_set_create(void);
const struct display_set *display_set_retain(const struct display_set *set);
void display_set_release(const struct display_set *set);

/* Adds a prepared copy, with its own label and reference to the warp. No display of the set may
 * have its name. */
void display_set_add(struct display_set *set, const struct named_display *display);

/* NULL if absent. */
const struct named_display *display_set_find(const struct display_set *set, const char *name);

/* Its warp, or one that changes nothing. */
const struct warp *display_warp(const struct named_display *named);

/* Whether it needs more than its view drawn as it is, in a rig with this `blend`. */
bool display_is_warped(const struct named_display *named, bool blend);

/* The size of its output, or a usual one if that is not known. */
void display_pixels(const struct named_display *named, int pixels[2]);

/* The named displays of a rig. A set never changes once a rig has it, so all the versions that a
 * head tracker makes of that rig share one. Only the loop's thread may retain or release it. */
#pragma once

#include <stddef.h>

#include "protocol/base/name.h"
#include "protocol/geometry/display.h"

enum {
    MAX_DISPLAYS = 1024
};

struct named_display {
    struct display display;
    int pixels[2]; /* zeros if unknown */
    char *label;   /* or NULL */
    char name[NAME_SIZE];
};

struct display_set {
    unsigned references;
    size_t count;
    size_t capacity;
    struct named_display *items; /* by name, with d2 before d10 */
    struct seams *seams;         /* NULL until seams_of() is asked */
};

/* An empty set, with one reference. */
struct display_set *display_set_create(void);
const struct display_set *display_set_retain(const struct display_set *set);
void display_set_release(const struct display_set *set);

/* Adds a prepared copy, with its own label. No display of the set may have its name. */
void display_set_add(struct display_set *set, const struct named_display *display);

/* NULL if absent. */
const struct named_display *display_set_find(const struct display_set *set, const char *name);

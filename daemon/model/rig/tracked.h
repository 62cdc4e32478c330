/* What a rig tracks besides its head, such as a wand. `struct tracked_set set = {0}` is empty. */
#pragma once

#include <stdint.h>

#include "protocol/base/name.h"
#include "protocol/geometry/quat.h"

enum {
    MAX_TRACKED = 8,
    MAX_BUTTONS = 32,
    MAX_ANALOG = 8,
};

struct controls {
    int button_count;
    uint32_t buttons; /* the lowest bit is the first button; those beyond the count are 0 */
    int analog_count;
    double analog[MAX_ANALOG];
};

struct tracked {
    char name[NAME_SIZE];
    struct vec3 position; /* in rig space, like the head */
    struct quat quaternion;
    struct controls controls;
};

struct tracked_set {
    int count;
    struct tracked items[MAX_TRACKED]; /* sorted by name */
};

/* The thing of that name, which is added at the origin if it is new. NULL if there is no room. */
struct tracked *tracked_set_obtain(struct tracked_set *set, const char *name);
void tracked_set_remove(struct tracked_set *set, const char *name);
bool tracked_set_equal(const struct tracked_set *a, const struct tracked_set *b);

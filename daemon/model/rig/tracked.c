#include "daemon/model/rig/tracked.h"

#include <string.h>

/* Where the name is, or would be. */
static int find_place(const struct tracked_set *set, const char *name, bool *is_there) {
    int place = 0;
    while (place < set->count && strcmp(set->items[place].name, name) < 0) {
        place++;
    }
    *is_there = place < set->count && strcmp(set->items[place].name, name) == 0;
    return place;
}

struct tracked *tracked_set_obtain(struct tracked_set *set, const char *name) {
    bool is_there;
    int place = find_place(set, name, &is_there);
    struct tracked *thing = &set->items[place];
    if (is_there) {
        return thing;
    }
    if (set->count == MAX_TRACKED) {
        return NULL;
    }
    memmove(thing + 1, thing, (set->count++ - place) * sizeof *thing);
    *thing = (struct tracked){.quaternion = QUAT_IDENTITY};
    name_copy(thing->name, name);
    return thing;
}

void tracked_set_remove(struct tracked_set *set, const char *name) {
    bool is_there;
    int place = find_place(set, name, &is_there);
    if (is_there) {
        struct tracked *thing = &set->items[place];
        memmove(thing, thing + 1, (--set->count - place) * sizeof *thing);
    }
}

static bool controls_equal(const struct controls *a, const struct controls *b) {
    bool equal = a->button_count == b->button_count && a->buttons == b->buttons &&
                 a->analog_count == b->analog_count;
    for (int i = 0; equal && i < a->analog_count; i++) {
        equal = a->analog[i] == b->analog[i];
    }
    return equal;
}

static bool things_equal(const struct tracked *a, const struct tracked *b) {
    struct quat p = a->quaternion;
    struct quat q = b->quaternion;
    return strcmp(a->name, b->name) == 0 && vec3_equal(a->position, b->position) && p.x == q.x &&
           p.y == q.y && p.z == q.z && p.w == q.w && controls_equal(&a->controls, &b->controls);
}

bool tracked_set_equal(const struct tracked_set *a, const struct tracked_set *b) {
    bool equal = a->count == b->count;
    for (int i = 0; equal && i < a->count; i++) {
        equal = things_equal(&a->items[i], &b->items[i]);
    }
    return equal;
}

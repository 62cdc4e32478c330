#include "daemon/model/rig/display_set.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"

struct display_set *display_set_create(void) {
    struct display_set *set = must_alloc(sizeof *set);
    set->references = 1;
    return set;
}

const struct display_set *display_set_retain(const struct display_set *set) {
    ((struct display_set *)set)->references++;
    return set;
}

void display_set_release(const struct display_set *set) {
    struct display_set *owned = (struct display_set *)set;
    if (!owned || --owned->references > 0) {
        return;
    }
    for (size_t i = 0; i < owned->count; i++) {
        free(owned->items[i].label);
    }
    free(owned->items);
    free(owned->seams);
    free(owned);
}

/* The index at which a display of this name is, or would be. */
static size_t place_of(const struct display_set *set, const char *name) {
    size_t low = 0;
    size_t high = set->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (strverscmp(set->items[middle].name, name) < 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

void display_set_add(struct display_set *set, const struct named_display *display) {
    if (set->count == set->capacity) {
        set->capacity = 2 * set->capacity + 4;
        set->items = must_resize(set->items, set->capacity * sizeof *set->items);
    }
    size_t place = place_of(set, display->name);
    struct named_display *item = &set->items[place];
    memmove(item + 1, item, (set->count - place) * sizeof *item);
    set->count++;
    *item = *display;
    item->label = must_copy_text(display->label);
    display_prepare(&item->display);
}

const struct named_display *display_set_find(const struct display_set *set, const char *name) {
    size_t place = place_of(set, name);
    bool found = place < set->count && strcmp(set->items[place].name, name) == 0;
    return found ? &set->items[place] : NULL;
}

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
        warp_release(owned->items[i].warp);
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

const struct warp *display_warp(const struct named_display *named) {
    return named->warp ? named->warp : &no_warp;
}

bool display_is_warped(const struct named_display *named, bool blend) {
    return blend || named->warp || display_is_curved(&named->display);
}

void display_pixels(const struct named_display *named, int pixels[2]) {
    static const double usual_side = 2048;
    if (named->pixels[0] > 0) {
        memcpy(pixels, named->pixels, sizeof named->pixels);
        return;
    }
    double aspect = display_is_curved(&named->display) ? curved_aspect(&named->display) : 16.0 / 9;
    int sideways = display_warp(named)->quarter_turns % 2;
    pixels[sideways] = (int)ceil(usual_side * fmin(1, aspect));
    pixels[1 - sideways] = (int)ceil(usual_side / fmax(1, aspect));
}

static size_t most_triangles(const struct named_display *named) {
    enum {
        IMPORTED_TRIANGLE_BYTES = 24,
        GRID_TRIANGLES = MAX_BENT_TRIANGLES / 4,
        MASK_AS_TRIANGLES = 2048
    };
    const struct warp *warp = display_warp(named);
    size_t count = warp->mesh ? blob_size(warp->mesh) / IMPORTED_TRIANGLE_BYTES : 0;
    if (display_is_curved(&named->display) || (warp->mesh && warp->grid.points)) {
        count = count > MAX_BENT_TRIANGLES ? count : MAX_BENT_TRIANGLES;
    } else if (warp->grid.points) {
        count = GRID_TRIANGLES;
    }
    return count + (warp->alpha_map ? MAX_BENT_TRIANGLES : 0) +
           (warp->mask_count ? MASK_AS_TRIANGLES : 0);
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
    warp_retain(item->warp);
    set->warp_points += item->warp ? warp_point_count(item->warp) : 0;
    set->triangles += most_triangles(item);
    display_prepare(&item->display);
}

const struct named_display *display_set_find(const struct display_set *set, const char *name) {
    size_t place = place_of(set, name);
    bool found = place < set->count && strcmp(set->items[place].name, name) == 0;
    return found ? &set->items[place] : NULL;
}

#include "daemon/model/warp/room.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

/* As a share of a screen's smaller side. */
static const double least_clearance = 0.05;

/* From where screens are seen to overlap. It is not the head, since a blend must stay still. For
 * screens in one plane, any point in front gives the same. */
static struct vec3 viewpoint_of(const struct display_set *set) {
    struct vec3 sum = {0};
    double count = 0;
    bool origin_serves = true;
    for (size_t i = 0; i < set->count; i++) {
        const struct display *display = &set->items[i].display;
        if (display->type != DISPLAY_SCREEN) {
            continue;
        }
        double side = fmin(display->window.right, display->window.top);
        struct vec3 middle =
            vec3_lerp(display->screen.lower_right, display->screen.upper_left, 0.5);
        sum = vec3_add(sum, vec3_step(middle, display->basis.back, side / 2));
        count++;
        origin_serves &= screen_clearance(display, vec3(0, 0, 0)) > least_clearance * side;
    }
    return origin_serves ? vec3(0, 0, 0) : vec3_scale(sum, 1 / count);
}

static void destroy_surface(void *surface) {
    if (surface) {
        surface_finish(surface);
        free(surface);
    }
}

void room_enter(struct room *room, const struct display_set *set, bool blend) {
    struct map kept = {0};
    for (size_t i = 0; i < set->count; i++) {
        struct surface *surface = map_remove(&room->surfaces, set->items[i].name);
        if (surface) {
            surface->named = NULL;
            map_put(&kept, set->items[i].name, surface);
        }
    }
    map_finish(&room->surfaces, destroy_surface);
    room->surfaces = kept;
    room->set = set;
    room->blend = blend;
    room->viewpoint = viewpoint_of(set);
}

void room_finish(struct room *room) {
    map_finish(&room->surfaces, destroy_surface);
    room->set = NULL;
}

struct surface *room_surface(struct room *room, const struct named_display *named,
                             struct problem *problem) {
    struct surface *surface = map_get(&room->surfaces, named->name);
    if (!surface) {
        surface = must_alloc(sizeof *surface);
        map_put(&room->surfaces, named->name, surface);
    }
    return surface->named || surface_update(surface, named, room->viewpoint, problem) ? surface
                                                                                      : NULL;
}

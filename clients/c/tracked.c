#include "clients/c/tracked.h"

#include <stdio.h>
#include <string.h>

#include "clients/c/snapshot.h"

enum {
    MOST_BUTTONS = 32
};

static void read_thing(struct camrig_tracked *thing, const json_t *body) {
    const json_t *buttons = json_object_get(body, "buttons");
    const json_t *analog = json_object_get(body, "analog");
    *thing = (struct camrig_tracked){.quaternion[3] = 1};
    member_numbers(body, "position", 3, thing->position);
    member_numbers(body, "quaternion", 4, thing->quaternion);
    for (size_t i = 0; i < json_array_size(buttons) && i < MOST_BUTTONS; i++) {
        thing->buttons |= (uint32_t)json_is_true(json_array_get(buttons, i)) << i;
    }
    for (size_t i = 0; i < json_array_size(analog) && i < CAMRIG_ANALOG_COUNT; i++) {
        thing->analog[i] = json_number_value(json_array_get(analog, i));
    }
}

void tracked_list_read(struct tracked_list *list, const json_t *view) {
    const char *name;
    json_t *body;
    list->count = 0;
    json_object_foreach (json_object_get(view, "tracked"), name, body) {
        if (list->count < MOST_TRACKED) {
            snprintf(list->items[list->count].name, NAME_SIZE, "%s", name);
            read_thing(&list->items[list->count++].thing, body);
        }
    }
}

bool tracked_list_find(const struct tracked_list *list, const char *name,
                       struct camrig_tracked *thing) {
    for (size_t i = 0; i < list->count && i < MOST_TRACKED; i++) {
        if (strncmp(list->items[i].name, name, NAME_SIZE) == 0) {
            *thing = list->items[i].thing;
            return true;
        }
    }
    return false;
}

void tracked_interpolate(struct camrig_tracked *thing, const struct camrig_tracked *next,
                         double share) {
    for (int i = 0; i < 3; i++) {
        thing->position[i] += (next->position[i] - thing->position[i]) * share;
    }
    const double *a = thing->quaternion;
    const double *b = next->quaternion;
    struct quat q = quat_slerp((struct quat){a[0], a[1], a[2], a[3]},
                               (struct quat){b[0], b[1], b[2], b[3]}, share);
    memcpy(thing->quaternion, (double[]){q.x, q.y, q.z, q.w}, sizeof thing->quaternion);
}

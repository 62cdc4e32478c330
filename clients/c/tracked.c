#include "clients/c/tracked.h"

#include <stdio.h>
#include <string.h>

#include "clients/c/snapshot.h"

enum {
    MOST_BUTTONS = 32
};

static void read_thing(struct camrig_tracked *thing, const struct value *body) {
    const struct value *buttons = value_member(body, "buttons");
    const struct value *analog = value_member(body, "analog");
    *thing = (struct camrig_tracked){.quaternion[3] = 1};
    member_numbers(body, "position", 3, thing->position);
    member_numbers(body, "quaternion", 4, thing->quaternion);
    for (size_t i = 0; i < value_count(buttons) && i < MOST_BUTTONS; i++) {
        thing->buttons |= (uint32_t)value_is(value_item(buttons, i), VALUE_TRUE) << i;
    }
    for (size_t i = 0; i < value_count(analog) && i < CAMRIG_ANALOG_COUNT; i++) {
        thing->analog[i] = value_number(value_item(analog, i));
    }
}

void tracked_list_read(struct tracked_list *list, const struct value *view) {
    const struct value *things = value_member(view, "tracked");
    list->count = 0;
    for (size_t i = 0; value_is(things, VALUE_OBJECT) && i < value_count(things); i++) {
        const struct value *body = value_item(things, i);
        if (list->count < MOST_TRACKED) {
            snprintf(list->items[list->count].name, NAME_SIZE, "%s", body->key);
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

#include "daemon/codec/tracked.h"

#include "daemon/codec/display.h"
#include "protocol/json/emit.h"

static bool read_buttons(const struct reader *thing, struct controls *controls) {
    const json_t *buttons = NULL;
    if (!read_array(thing, "buttons", MAX_BUTTONS, &buttons)) {
        return false;
    }
    if (!buttons) {
        return true;
    }
    controls->button_count = (int)json_array_size(buttons);
    controls->buttons = 0;
    for (int i = 0; i < controls->button_count; i++) {
        const json_t *button = json_array_get(buttons, i);
        if (!json_is_boolean(button)) {
            return read_refuse(thing, PROBLEM_WRONG_TYPE, "buttons",
                               "must hold only true and false");
        }
        controls->buttons |= (uint32_t)json_is_true(button) << i;
    }
    return true;
}

static bool read_analog(const struct reader *thing, struct controls *controls) {
    const json_t *analog = NULL;
    if (!read_array(thing, "analog", MAX_ANALOG, &analog)) {
        return false;
    }
    if (analog) {
        controls->analog_count = (int)json_array_size(analog);
    }
    return read_numbers(thing, "analog", controls->analog_count, controls->analog);
}

static bool read_thing(const struct reader *things, const char *name, struct tracked_set *set) {
    static const char *const known[] = {"position", "quaternion", "buttons", "analog", NULL};
    struct reader reader;
    if (!name_check(name, "tracked", things->problem) || !read_object(things, name, &reader)) {
        return false;
    }
    struct tracked *thing = tracked_set_obtain(set, name);
    if (!thing) {
        return read_refuse(things, PROBLEM_LIMIT, NULL, "can hold at most %d things", MAX_TRACKED);
    }
    return read_only(&reader, known) && read_rig_point(&reader, "position", &thing->position) &&
           read_quat(&reader, "quaternion", AXES_Y_UP, &thing->quaternion) &&
           read_buttons(&reader, &thing->controls) && read_analog(&reader, &thing->controls);
}

bool tracked_read(const struct reader *body, struct tracked_set *set) {
    if (read_is_null(body, "tracked")) {
        set->count = 0;
        return true;
    }
    struct reader things;
    if (!read_object(body, "tracked", &things)) {
        return false;
    }
    const char *name;
    json_t *value;
    /* Removals come first, so that one write can replace a thing in a full set. */
    json_object_foreach ((json_t *)things.object, name, value) {
        if (json_is_null(value)) {
            tracked_set_remove(set, name);
        }
    }
    json_object_foreach ((json_t *)things.object, name, value) {
        if (!json_is_null(value) && !read_thing(&things, name, set)) {
            return false;
        }
    }
    return true;
}

static void emit_set(struct buffer *out, const struct tracked_set *set, enum world_axes axes) {
    emit_object_begin(out, "tracked");
    for (const struct tracked *thing = set->items; thing < set->items + set->count; thing++) {
        const struct controls *controls = &thing->controls;
        emit_object_begin(out, thing->name);
        emit_vec3(out, "position", thing->position, axes);
        emit_quat(out, "quaternion", thing->quaternion, axes);
        emit_array_begin(out, "buttons");
        for (int i = 0; i < controls->button_count; i++) {
            emit_bool(out, NULL, controls->buttons >> i & 1);
        }
        emit_array_end(out);
        emit_numbers(out, "analog", controls->analog, controls->analog_count);
        emit_object_end(out);
    }
    emit_object_end(out);
}

void tracked_emit(struct buffer *out, const struct tracked_set *set) {
    if (set->count > 0) {
        emit_set(out, set, AXES_Y_UP);
    }
}

void tracked_emit_in_world(struct buffer *out, const struct tracked_set *set,
                           const struct mount *mount, enum world_axes axes) {
    if (set->count == 0) {
        return;
    }
    struct tracked_set placed = *set;
    struct quat turn = quat_from_basis(&mount->camera.basis);
    for (struct tracked *thing = placed.items; thing < placed.items + placed.count; thing++) {
        thing->position = mount_to_world(mount, thing->position);
        thing->quaternion = quat_canonical(quat_multiply(turn, thing->quaternion));
    }
    emit_set(out, &placed, axes);
}

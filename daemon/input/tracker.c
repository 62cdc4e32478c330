#include "daemon/input/tracker.h"

#include <string.h>

#include "protocol/base/alloc.h"
#include "protocol/geometry/conventions.h"
#include "protocol/geometry/pose.h"
#include "protocol/geometry/scalar.h"
#include "protocol/json/read.h"

static bool parse_up(const char *name, char *value, void *has_z_up, struct problem *problem) {
    int axis = 0;
    bool parsed = choice_parse((const char *const[]){"y", "z", NULL}, value, name, &axis, problem);
    *(bool *)has_z_up = axis == 1;
    return parsed;
}

static bool parse_invert(const char *name, char *value, void *inverted, struct problem *problem) {
    static const char *const axes[] = {"x", "y", "z", "yaw", "pitch", "roll", NULL};
    for (char *item; (item = strsep(&value, ","));) {
        int axis = 0;
        if (!choice_parse(axes, item, name, &axis, problem)) {
            return false;
        }
        ((bool *)inverted)[axis] = true;
    }
    return true;
}

const struct url_option tracker_options[] = {
    {"up", parse_up, offsetof(struct tracker_settings, has_z_up)},
    {"invert", parse_invert, offsetof(struct tracker_settings, inverted)},
    {"eye_offset", option_vector, offsetof(struct tracker_settings, eye_offset)},
    {"eye_rotation", option_vector, offsetof(struct tracker_settings, eye_rotation)},
    {"filter", option_positive, offsetof(struct tracker_settings, filter)},
    {0},
};

const struct url_option placement_options[] = {
    {"scale", option_positive, offsetof(struct placement, scale)},
    {"heading", option_number, offsetof(struct placement, heading)},
    {"offset", option_vector, offsetof(struct placement, offset)},
    {0},
};

static struct vec3 with_signs(struct vec3 v, const bool inverted[3]) {
    return vec3(inverted[0] ? -v.x : v.x, inverted[1] ? -v.y : v.y, inverted[2] ? -v.z : v.z);
}

/* A sensor that is not turned looks along -z, or with z up along +y. */
static void into_our_frame(const struct tracker_settings *settings, struct tracker_report *report) {
    enum world_axes axes = settings->has_z_up ? AXES_Z_UP : AXES_Y_UP;
    struct quat q = report->quaternion;
    struct angles angles = report->angles;
    if (quat_dot(q, q) > 0) {
        struct vec3 axis = vec3_from_axes(vec3(q.x, q.y, q.z), axes);
        angles = quat_to_angles(quat_normalize((struct quat){axis.x, axis.y, axis.z, q.w}));
    }
    struct vec3 turns =
        with_signs(vec3(angles.yaw, angles.pitch, angles.roll), settings->inverted + 3);
    report->position = with_signs(vec3_from_axes(report->position, axes), settings->inverted);
    report->angles = (struct angles){wrap_degrees(turns.x), turns.y, turns.z};
}

/* Without these options the angles keep their bits, also a tilt beyond 90 degrees. */
static void from_sensor_to_eyes(const struct tracker_settings *settings,
                                struct tracker_report *report) {
    if (vec3_extent(settings->eye_offset) > 0) {
        struct basis sensor = basis_from_angles(report->angles);
        report->position =
            vec3_add(report->position, basis_to_world(&sensor, settings->eye_offset));
    }
    struct vec3 turns = settings->eye_rotation;
    if (vec3_extent(turns) > 0) {
        struct quat eyes = quat_from_angles((struct angles){turns.x, turns.y, turns.z});
        report->angles = quat_to_angles(quat_multiply(quat_from_angles(report->angles), eyes));
    }
}

bool tracker_prepare(const struct tracker_settings *settings, struct tracker_report *report,
                     struct problem *problem) {
    if (!report->has_pose) {
        return true;
    }
    into_our_frame(settings, report);
    from_sensor_to_eyes(settings, report);
    struct vec3 farthest = vec3_scale(report->position, fmax(1, settings->placement.scale));
    return (vec3_is_finite(farthest) && point_is_in_bounds(farthest)) ||
           problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "the position is too far away");
}

/* Yaw is the outermost of the three turns, so a heading simply adds to it. */
void placement_apply(const struct placement *placement, struct vec3 *position,
                     struct angles *angles) {
    struct basis turn = basis_from_angles((struct angles){.yaw = placement->heading});
    *position = vec3_step(placement->offset, basis_to_world(&turn, *position), placement->scale);
    angles->yaw += placement->heading;
}

void placement_undo(const struct placement *placement, struct vec3 *position,
                    struct angles *angles) {
    struct basis turn = basis_from_angles((struct angles){.yaw = placement->heading});
    struct vec3 turned = basis_to_local(&turn, vec3_sub(*position, placement->offset));
    *position = vec3_scale(turned, 1 / placement->scale);
    angles->yaw = wrap_degrees(angles->yaw - placement->heading);
}

static json_t *array_of(const double *numbers, int count) {
    json_t *array = must_exist(json_array());
    for (int i = 0; i < count; i++) {
        json_array_append_new(array, json_real(numbers[i]));
    }
    return array;
}

static json_t *object_with(const char *key, json_t *value) {
    json_t *object = must_exist(json_object());
    json_object_set_new_nocheck(object, key, value);
    return object;
}

static json_t *camera_body(const struct tracker_report *report) {
    struct vec3 at = report->position;
    json_t *body = object_with("eye", array_of((double[]){at.x, at.y, at.z}, 3));
    json_object_set_new_nocheck(body, "yaw", json_real(report->angles.yaw));
    json_object_set_new_nocheck(body, "pitch", json_real(report->angles.pitch));
    json_object_set_new_nocheck(body, "roll", json_real(report->angles.roll));
    if (report->fovy > 0) {
        json_object_set_new(body, "projection", object_with("fovy", json_real(report->fovy)));
    }
    return body;
}

static void add_controls(json_t *thing, const struct controls *controls) {
    json_t *buttons = must_exist(json_array());
    for (int i = 0; i < controls->button_count; i++) {
        json_array_append_new(buttons, json_boolean(controls->buttons >> i & 1));
    }
    json_object_set_new(thing, "buttons", buttons);
    json_object_set_new(thing, "analog", array_of(controls->analog, controls->analog_count));
}

json_t *tracker_body(const struct device_url *url, const struct tracker_report *report) {
    if (url->kind == DOCUMENT_CAMERA) {
        return camera_body(report);
    }
    json_t *thing = must_exist(json_object());
    if (report->has_pose) {
        struct vec3 at = report->position;
        struct quat q = quat_from_angles(report->angles);
        json_object_set_new_nocheck(thing, "position", array_of((double[]){at.x, at.y, at.z}, 3));
        json_object_set_new_nocheck(thing, "quaternion",
                                    array_of((double[]){q.x, q.y, q.z, q.w}, 4));
    }
    if (!*url->thing) {
        return object_with("head", thing);
    }
    if (report->has_controls) {
        add_controls(thing, &report->controls);
    }
    return object_with("tracked", object_with(url->thing, thing));
}

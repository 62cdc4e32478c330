#include "daemon/input/tracker.h"

#include "protocol/base/alloc.h"
#include "protocol/geometry/scalar.h"

static const char *const axis_names[] = {"x", "y", "z", "yaw", "pitch", "roll", NULL};

static bool parse_scale(struct input_url *url, char *value, struct problem *problem) {
    return (option_numbers(value, ',', 1, &url->mapping.scale) && url->mapping.scale > 0) ||
           option_refuse(problem, "scale", "a number above 0", value);
}

static bool parse_offset(struct input_url *url, char *value, struct problem *problem) {
    return option_numbers(value, ',', 3, url->mapping.offset) ||
           option_refuse(problem, "offset", "three numbers, such as 0,1.5,-2", value);
}

static bool parse_heading(struct input_url *url, char *value, struct problem *problem) {
    return option_numbers(value, ',', 1, &url->mapping.heading) ||
           option_refuse(problem, "heading", "a number of degrees", value);
}

static bool parse_invert(struct input_url *url, char *value, struct problem *problem) {
    for (char *item; (item = strsep(&value, ","));) {
        int axis = 0;
        if (!choice_parse(axis_names, item, "invert", &axis, problem)) {
            return false;
        }
        url->mapping.inverted[axis] = true;
    }
    return true;
}

const struct input_option tracker_options[] = {
    {"scale", parse_scale},
    {"offset", parse_offset},
    {"heading", parse_heading},
    {"invert", parse_invert},
    {0},
};

/* Straight lines between the points, and level beyond the first and the last. */
static double fovy_at(const struct tracker_mapping *mapping, double raw) {
    const struct zoom_point *points = mapping->zoom;
    if (raw <= points[0].raw) {
        return points[0].fovy;
    }
    for (size_t i = 1; i < mapping->zoom_count; i++) {
        if (raw < points[i].raw) {
            double share = (raw - points[i - 1].raw) / (points[i].raw - points[i - 1].raw);
            return points[i - 1].fovy + share * (points[i].fovy - points[i - 1].fovy);
        }
    }
    return points[mapping->zoom_count - 1].fovy;
}

static struct vec3 with_signs(const double values[3], const bool inverted[3]) {
    return vec3(inverted[0] ? -values[0] : values[0], inverted[1] ? -values[1] : values[1],
                inverted[2] ? -values[2] : values[2]);
}

static struct vec3 map_position(const struct tracker_mapping *mapping, const double position[3]) {
    struct basis turn = basis_from_angles((struct angles){.yaw = mapping->heading});
    struct vec3 turned = basis_to_world(&turn, with_signs(position, mapping->inverted));
    const double *offset = mapping->offset;
    return vec3_step(vec3(offset[0], offset[1], offset[2]), turned, mapping->scale);
}

/* Yaw is the outermost of the three turns, so a heading simply adds to it. */
static struct angles map_angles(const struct tracker_mapping *mapping, const double angles[3]) {
    struct vec3 given = with_signs(angles, mapping->inverted + 3);
    return (struct angles){wrap_degrees(given.x) + mapping->heading, given.y, given.z};
}

/* NULL if a number has overflowed. */
static json_t *tracker_body(const struct input_url *url, const struct tracker_sample *sample) {
    struct vec3 at = map_position(&url->mapping, sample->position);
    struct angles angles = map_angles(&url->mapping, sample->angles);
    if (url->kind == DOCUMENT_RIG) {
        struct quat turn = quat_from_angles(angles);
        return json_pack("{s{s[fff] s[ffff]}}", "head", "position", at.x, at.y, at.z, "quaternion",
                         turn.x, turn.y, turn.z, turn.w);
    }
    json_t *body = json_pack("{s[fff] sf sf sf}", "eye", at.x, at.y, at.z, "yaw", angles.yaw,
                             "pitch", angles.pitch, "roll", angles.roll);
    if (body && url->mapping.zoom_count > 0) {
        json_object_set_new(body, "projection",
                            json_pack("{sf}", "fovy", fovy_at(&url->mapping, sample->zoom)));
    }
    return body;
}

bool tracker_write(const struct input_url *url, const struct tracker_sample *sample,
                   struct input_write *write, struct problem *problem) {
    json_t *body = tracker_body(url, sample);
    if (!body) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "the position is too far away");
    }
    *write = (struct input_write){
        .method = METHOD_PATCH,
        .url = must_format("/v1/%s/%s", document_plural(url->kind), url->name),
        .body = body,
        .key = must_copy_text("pose"),
    };
    return true;
}

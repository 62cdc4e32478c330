#include "daemon/codec/limits.h"

#include "daemon/codec/globe.h"
#include "protocol/geometry/scalar.h"
#include "protocol/json/emit.h"

/* In the order of enum limit_kind, and then the box. */
static const char *const names[] = {"pitch", "yaw", "distance", "fovy", "height", "box", NULL};

/* What a camera can be at, and what a limit can be. A range may reach past the first. */
static const struct {
    double least, most, lowest, highest;
} domains[LIMIT_KINDS] = {
    [LIMIT_PITCH] = {-90, 90, -90, 90},
    [LIMIT_YAW] = {-360, 360, -360, 360},
    [LIMIT_DISTANCE] = {GEOMETRY_SMALLEST, GEOMETRY_LARGEST, 0, GEOMETRY_LARGEST},
    [LIMIT_FOVY] = {1e-6, 180 - 1e-6, 0, 180},
    [LIMIT_HEIGHT] = {-GEOMETRY_LARGEST, GEOMETRY_LARGEST, -GEOMETRY_LARGEST, GEOMETRY_LARGEST},
};

/* A change of axes may turn a coordinate round. */
static struct box box_between(struct vec3 a, struct vec3 b) {
    return (struct box){{fmin(a.x, b.x), fmin(a.y, b.y), fmin(a.z, b.z)},
                        {fmax(a.x, b.x), fmax(a.y, b.y), fmax(a.z, b.z)}};
}

bool read_box(const struct reader *reader, const char *key, enum world_axes axes, struct box *box) {
    struct reader corners;
    struct vec3 min = {0};
    struct vec3 max = {0};
    if (!read_object(reader, key, &corners) ||
        !read_only(&corners, (const char *const[]){"min", "max", NULL}) ||
        !read_require(&corners, "min") || !read_vec3(&corners, "min", AXES_Y_UP, &min) ||
        !read_require(&corners, "max") || !read_vec3(&corners, "max", AXES_Y_UP, &max)) {
        return false;
    }
    if (min.x > max.x || min.y > max.y || min.z > max.z) {
        return read_refuse(&corners, PROBLEM_INVALID_VALUE, "min",
                           "exceeds max in a coordinate, so the box holds nothing");
    }
    *box = box_between(vec3_from_axes(min, axes), vec3_from_axes(max, axes));
    return true;
}

static bool read_range(const struct reader *limits, enum limit_kind kind, struct range *range) {
    const char *key = names[kind];
    if (!read_member(limits, key)) {
        return true;
    }
    *range = (struct range){0};
    if (read_is_null(limits, key)) {
        return true;
    }
    double ends[2] = {0};
    if (!read_numbers(limits, key, 2, ends)) {
        return false;
    }
    if (fmin(ends[0], ends[1]) < domains[kind].lowest ||
        fmax(ends[0], ends[1]) > domains[kind].highest) {
        return read_refuse(limits, PROBLEM_INVALID_VALUE, key, "must lie within %g to %g",
                           domains[kind].lowest, domains[kind].highest);
    }
    if (kind != LIMIT_YAW &&
        (ends[0] > ends[1] || ends[1] < domains[kind].least || ends[0] > domains[kind].most)) {
        return read_refuse(limits, PROBLEM_INVALID_VALUE, key,
                           "is [%g,%g], which excludes everything; give [lowest,highest]", ends[0],
                           ends[1]);
    }
    *range = (struct range){true, ends[0], ends[1]};
    return true;
}

static bool read_bounds(const struct reader *body, enum world_axes axes, struct limits *limits) {
    if (read_is_null(body, "limits")) {
        *limits = (struct limits){.globe = limits->globe};
        return true;
    }
    struct reader given;
    if (!read_object(body, "limits", &given) || !read_only(&given, names)) {
        return false;
    }
    for (enum limit_kind kind = 0; kind < LIMIT_KINDS; kind++) {
        if (!read_range(&given, kind, &limits->ranges[kind])) {
            return false;
        }
    }
    if (!read_member(&given, "box")) {
        return true;
    }
    limits->has_box = !read_is_null(&given, "box");
    return !limits->has_box || read_box(&given, "box", axes, &limits->box);
}

bool limits_read(const struct reader *body, enum world_axes axes, struct limits *limits) {
    if (!globe_read(body, &limits->globe) || !read_bounds(body, axes, limits)) {
        return false;
    }
    const struct range *height = &limits->ranges[LIMIT_HEIGHT];
    if (height->is_set && !globe_is_set(&limits->globe)) {
        return problem_set(body->problem, PROBLEM_CONTRADICTION, "limits.height",
                           "limits.height needs a globe; in a flat world use limits.box");
    }
    return !height->is_set || height->high > -limits->globe.radius / 2 ||
           problem_set(body->problem, PROBLEM_INVALID_VALUE, "limits.height",
                       "limits.height leaves only the inside of the globe");
}

void limits_emit(struct buffer *out, const struct limits *limits, enum world_axes axes) {
    globe_emit(out, &limits->globe);
    if (!limits_are_set(limits)) {
        return;
    }
    emit_object_begin(out, "limits");
    for (enum limit_kind kind = 0; kind < LIMIT_KINDS; kind++) {
        const struct range *range = &limits->ranges[kind];
        if (range->is_set) {
            emit_numbers(out, names[kind], (double[]){range->low, range->high}, 2);
        }
    }
    if (limits->has_box) {
        struct box box =
            box_between(vec3_to_axes(limits->box.min, axes), vec3_to_axes(limits->box.max, axes));
        emit_object_begin(out, "box");
        emit_vec3(out, "min", box.min, AXES_Y_UP);
        emit_vec3(out, "max", box.max, AXES_Y_UP);
        emit_object_end(out);
    }
    emit_object_end(out);
}

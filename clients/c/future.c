#include "clients/c/future.h"

#include <math.h>

/* A constant, or [base, unit, third differences...]. It is read one step after another. */
struct column {
    const struct value *given;
    double base, unit;
    double acceleration, speed, units;
};

struct columns {
    struct column time, cut, eye[3], quaternion[4], projection[16], near_plane, far_plane, plane;
};

static bool open_column(struct column *column, const struct value *given, size_t count) {
    if (value_is(given, VALUE_NUMBER)) {
        *column = (struct column){.base = value_number(given)};
        return true;
    }
    *column = (struct column){.given = given,
                              .base = value_number(value_item(given, 0)),
                              .unit = value_number(value_item(given, 1))};
    return value_count(given) == 2 + count;
}

static bool open_list(struct column *columns, size_t length, const struct value *given,
                      size_t count) {
    for (size_t i = 0; i < length; i++) {
        if (!open_column(&columns[i], value_item(given, i), count)) {
            return false;
        }
    }
    return true;
}

static bool open_columns(struct columns *columns, const struct value *future, size_t count) {
    return open_column(&columns->time, value_member(future, "time"), count) &&
           open_column(&columns->cut, value_member(future, "cut"), count) &&
           open_list(columns->eye, 3, value_member(future, "eye"), count) &&
           open_list(columns->quaternion, 4, value_member(future, "quaternion"), count) &&
           open_list(columns->projection, 16, value_member(future, "projection_matrix"), count) &&
           open_column(&columns->near_plane, value_member(future, "near"), count) &&
           open_column(&columns->far_plane, value_member(future, "far"), count) &&
           open_column(&columns->plane, value_member(future, "plane"), count);
}

static double next_value(struct column *column, size_t step) {
    if (!column->given) {
        return column->base;
    }
    column->acceleration += value_number(value_item(column->given, 2 + step));
    column->speed += column->acceleration;
    column->units += column->speed;
    return column->base + column->unit * column->units;
}

static void next_values(struct column *columns, size_t length, size_t step, double *values) {
    for (size_t i = 0; i < length; i++) {
        values[i] = next_value(&columns[i], step);
    }
}

static void read_step(struct snapshot *snapshot, struct columns *columns, size_t step,
                      struct matrix_layout layout) {
    double eye[3];
    double q[4];
    struct mat4 projection;
    next_values(columns->eye, 3, step, eye);
    next_values(columns->quaternion, 4, step, q);
    next_values(columns->projection, 16, step, projection.m);
    snapshot->time = next_value(&columns->time, step);
    snapshot->cut = next_value(&columns->cut, step) != 0;
    snapshot->eye = vec3(eye[0], eye[1], eye[2]);
    snapshot->rotation = quat_normalize((struct quat){q[0], q[1], q[2], q[3]});
    snapshot->projection = layout.row_major ? mat4_transpose(&projection) : projection;
    snapshot->frustum.near_plane = next_value(&columns->near_plane, step);
    snapshot->frustum.far_plane = next_value(&columns->far_plane, step);
    snapshot->frustum.plane = next_value(&columns->plane, step);
    snapshot_derive(snapshot, layout);
    if (!snapshot->frustum.orthographic && snapshot->frustum.far_plane == 0) {
        snapshot->frustum.far_plane = INFINITY;
    }
}

size_t future_read(struct snapshot *steps, size_t capacity, const struct value *future,
                   const struct snapshot *present, struct matrix_layout layout) {
    size_t size = value_count(value_member(future, "time"));
    struct columns columns;
    if (size <= 2 || !open_columns(&columns, future, size - 2)) {
        return 0;
    }
    size_t count = size - 2 < capacity ? size - 2 : capacity;
    for (size_t step = 0; step < count; step++) {
        steps[step] = *present;
        read_step(&steps[step], &columns, step, layout);
    }
    return count;
}

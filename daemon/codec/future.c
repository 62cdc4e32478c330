/* A column that changes is rounded to whole units, and sent as its third differences. For a smooth
 * motion those have one digit or two, and summing integers brings no error of its own. */
#include "daemon/codec/future.h"

#include <float.h>
#include <stdlib.h>
#include <sys/param.h>

#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum column {
    COLUMN_TIME,
    COLUMN_CUT,
    COLUMN_EYE,
    COLUMN_QUATERNION = COLUMN_EYE + 3,
    COLUMN_PROJECTION = COLUMN_QUATERNION + 4,
    COLUMN_NEAR = COLUMN_PROJECTION + 16,
    COLUMN_FAR,
    COLUMN_PLANE,
    COLUMNS
};

/* A unit is at most this share of the picture's width: 0.02 pixels at 4K. */
static const double picture_share = 5e-6;
/* And at most this, so that a client can tell a jump from rounding without knowing the units. */
static const double largest_eye_unit = 1e-6;
static const double largest_quaternion_unit = 1e-7;
/* Finer, since depth depends on the last digits of a projection. */
static const double depth_share = 1e-9;
/* Keeps the differences among the integers that a double holds. */
static const double smallest_share_of_range = 1e-13;

struct table {
    double (*rows)[COLUMNS];
    size_t count;
    double *scratch; /* for one column as it is sent */
};

static void fill_row(double *row, const struct future_step *step, struct quat rotation,
                     const struct conventions *conventions) {
    const struct frustum *frustum = &step->view.frustum;
    struct vec3 eye = vec3_to_axes(step->view.eye, conventions->axes);
    struct mat4 projection = frustum_matrix(frustum, conventions);
    if (conventions->row_major) {
        projection = mat4_transpose(&projection);
    }
    row[COLUMN_TIME] = step->time;
    row[COLUMN_CUT] = step->cut;
    memcpy(row + COLUMN_EYE, (double[]){eye.x, eye.y, eye.z}, 3 * sizeof *row);
    memcpy(row + COLUMN_QUATERNION, (double[]){rotation.x, rotation.y, rotation.z, rotation.w},
           4 * sizeof *row);
    memcpy(row + COLUMN_PROJECTION, projection.m, sizeof projection.m);
    row[COLUMN_NEAR] = frustum->near;
    row[COLUMN_FAR] = isinf(frustum->far) ? 0 : frustum->far;
    row[COLUMN_PLANE] = frustum->plane;
}

/* `unit` is the largest that will do, or 0 for a share of the column's own values. */
static void emit_column(struct buffer *out, const char *key, const struct table *table,
                        size_t column, double unit) {
    double base = table->rows[0][column];
    double lowest = base;
    double highest = base;
    double least = INFINITY;
    for (size_t i = 0; i < table->count; i++) {
        double value = table->rows[i][column];
        lowest = MIN(lowest, value);
        highest = MAX(highest, value);
        /* A zero must stay exact: it marks a parallel view, or a far plane at infinity. */
        if (value == 0) {
            base = 0;
        } else {
            least = MIN(least, fabs(value));
        }
    }
    /* From a whole second, microseconds add up to the very number that a tick's time is. */
    if (column == COLUMN_TIME) {
        base = floor(base);
    }
    double range = highest - lowest;
    unit =
        fmax(unit > 0 ? unit : least * depth_share, fmax(range * smallest_share_of_range, DBL_MIN));
    if (range < unit / 2 && column != COLUMN_TIME) {
        emit_number(out, key, base);
        return;
    }
    unit = pow(10, floor(log10(unit)));

    double *sent = table->scratch;
    sent[0] = base;
    sent[1] = unit;
    double previous[3] = {0};
    for (size_t i = 0; i < table->count; i++) {
        double value = rint((table->rows[i][column] - base) / unit);
        for (int order = 0; order < 3; order++) {
            double difference = value - previous[order];
            previous[order] = value;
            value = difference;
        }
        sent[2 + i] = value;
    }
    emit_numbers(out, key, sent, 2 + table->count);
}

static void emit_columns(struct buffer *out, const char *key, const struct table *table,
                         size_t first, size_t count, double unit) {
    emit_array_begin(out, key);
    for (size_t column = first; column < first + count; column++) {
        emit_column(out, NULL, table, column, unit);
    }
    emit_array_end(out);
}

void future_emit(struct buffer *out, const struct future_step *steps, size_t count,
                 const struct conventions *conventions) {
    if (count == 0) {
        return;
    }
    struct table table = {must_resize(NULL, count * sizeof *table.rows), count,
                          must_resize(NULL, (2 + count) * sizeof(double))};
    double eye_unit = largest_eye_unit;
    double quaternion_unit = largest_quaternion_unit;
    double lens_unit = picture_share;
    struct quat previous = QUAT_IDENTITY;
    for (size_t i = 0; i < count; i++) {
        struct quat q = quat_to_axes(quat_from_basis(&steps[i].view.basis), conventions->axes);
        /* Its negative is the same rotation, and a change of sign would cost digits. */
        previous = quat_dot(q, previous) < 0 ? (struct quat){-q.x, -q.y, -q.z, -q.w} : q;
        fill_row(table.rows[i], &steps[i], previous, conventions);

        /* A shift shows most on the near plane. In a parallel view, a turn shows most far away.
         * Rounding a quaternion turns it by up to two units, and more shows near the edges. */
        const struct frustum *frustum = &steps[i].view.frustum;
        double width = fabs(frustum->right - frustum->left);
        double depth = frustum->near;
        if (frustum->orthographic) {
            depth = fmax(fabs(frustum->near), fabs(frustum->far));
        }
        eye_unit = fmin(eye_unit, picture_share * width);
        quaternion_unit = fmin(quaternion_unit, picture_share * width / depth / 4);
        double span = fmax(width, fabs(frustum->top - frustum->bottom));
        double reach = frustum->orthographic ? span * fmax(1, depth) : span / depth;
        lens_unit = fmin(lens_unit, picture_share / reach);
    }
    emit_object_begin(out, "future");
    emit_column(out, "time", &table, COLUMN_TIME, 1e-6);
    emit_column(out, "cut", &table, COLUMN_CUT, 1);
    emit_columns(out, "eye", &table, COLUMN_EYE, 3, eye_unit);
    emit_columns(out, "quaternion", &table, COLUMN_QUATERNION, 4, quaternion_unit);
    emit_array_begin(out, "projection_matrix");
    for (size_t i = 0; i < 16; i++) {
        /* In either order, these four make z and w. */
        bool is_depth = i % 4 >= 2 && i / 4 >= 2;
        emit_column(out, NULL, &table, COLUMN_PROJECTION + i, is_depth ? 0 : lens_unit);
    }
    emit_array_end(out);
    emit_column(out, "near", &table, COLUMN_NEAR, 0);
    emit_column(out, "far", &table, COLUMN_FAR, 0);
    emit_column(out, "plane", &table, COLUMN_PLANE, 0);
    emit_object_end(out);
    free(table.rows);
    free(table.scratch);
}

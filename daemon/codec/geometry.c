#include "daemon/codec/geometry.h"

#include "protocol/geometry/pose.h"
#include "protocol/geometry/scalar.h"
#include "protocol/json/emit.h"

bool read_vec3(const struct reader *reader, const char *key, enum world_axes axes,
               struct vec3 *value) {
    if (!read_member(reader, key)) {
        return true;
    }
    double numbers[3];
    if (!read_numbers(reader, key, 3, numbers)) {
        return false;
    }
    *value = vec3_from_axes(vec3(numbers[0], numbers[1], numbers[2]), axes);
    return point_is_in_bounds(*value) ||
           read_refuse(reader, PROBLEM_INVALID_VALUE, key,
                       "is so large that matrices could overflow; the limit is %g",
                       GEOMETRY_LARGEST);
}

bool read_quat(const struct reader *reader, const char *key, enum world_axes axes,
               struct quat *value) {
    if (!read_member(reader, key)) {
        return true;
    }
    double numbers[4];
    if (!read_numbers(reader, key, 4, numbers)) {
        return false;
    }
    struct quat given = {numbers[0], numbers[1], numbers[2], numbers[3]};
    if (given.x == 0 && given.y == 0 && given.z == 0 && given.w == 0) {
        return read_refuse(reader, PROBLEM_INVALID_VALUE, key,
                           "must not be zero; no rotation is [0,0,0,1]");
    }
    /* One that has unit length already keeps its bits, so that a record reads back as it was. */
    bool is_unit = fabs(quat_dot(given, given) - 1) < 1e-14;
    *value = quat_from_axes(is_unit ? given : quat_normalize(given), axes);
    return true;
}

void emit_vec3(struct buffer *out, const char *key, struct vec3 value, enum world_axes axes) {
    struct vec3 theirs = vec3_to_axes(value, axes);
    emit_numbers(out, key, (double[]){theirs.x, theirs.y, theirs.z}, 3);
}

void emit_quat(struct buffer *out, const char *key, struct quat value, enum world_axes axes) {
    struct quat theirs = quat_to_axes(value, axes);
    emit_numbers(out, key, (double[]){theirs.x, theirs.y, theirs.z, theirs.w}, 4);
}

void emit_frustum(struct buffer *out, const char *key, const struct frustum *frustum) {
    emit_object_begin(out, key);
    emit_number(out, "left", frustum->left);
    emit_number(out, "right", frustum->right);
    emit_number(out, "bottom", frustum->bottom);
    emit_number(out, "top", frustum->top);
    emit_number(out, "near", frustum->near);
    emit_number(out, "far", frustum->far);
    emit_bool(out, "orthographic", frustum->orthographic);
    if (frustum_is_oblique(frustum)) {
        emit_numbers(out, "shear", frustum->shear, 2);
        emit_number(out, "plane", frustum->plane);
    }
    emit_object_end(out);
}

void emit_view_matrices(struct buffer *out, const struct view *view,
                        const struct conventions *conventions) {
    struct view_matrices matrices = view_matrices(view, conventions);
    emit_numbers(out, "view_matrix", matrices.view.m, 16);
    emit_numbers(out, "projection_matrix", matrices.projection.m, 16);
    emit_numbers(out, "view_projection_matrix", matrices.view_projection.m, 16);
}

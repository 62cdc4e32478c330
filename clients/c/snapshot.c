#include "clients/c/snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "clients/c/url.h"

static bool option_is(const char *path, const char *name, const char *wanted) {
    char *value = path_option(path, name);
    bool equal = strcmp(value, wanted) == 0;
    free(value);
    return equal;
}

struct matrix_layout matrix_layout_of(const char *path) {
    return (struct matrix_layout){
        .row_major = option_is(path, "order", "row"),
        .left_handed = option_is(path, "axes", "y-up-left") || option_is(path, "axes", "z-up-left"),
        .flips_y = option_is(path, "clip", "vulkan"),
    };
}

/* From the caller's order to column-major, or back. */
static struct mat4 reorder(const struct mat4 *matrix, bool row_major) {
    return row_major ? mat4_transpose(matrix) : *matrix;
}

static struct mat4 view_of_pose(struct vec3 eye, struct quat rotation) {
    struct basis basis = quat_to_basis(rotation);
    return mat4_view(eye, &basis);
}

/* Given near, far and plane, finds the rest by asking where the projection gives -1 and 1. */
static void find_edges(struct camrig_frustum *frustum, const struct mat4 *projection,
                       struct matrix_layout layout) {
    const double *p = projection->m;
    bool parallel = p[11] == 0;
    bool oblique = parallel && (p[8] != 0 || p[9] != 0);
    double forward = layout.left_handed ? 1 : -1;
    double up = layout.flips_y ? -1 : 1;
    double z = forward * (parallel ? frustum->plane : frustum->near_plane);
    double w = parallel ? 1 : frustum->near_plane;
    frustum->orthographic = parallel;
    frustum->left = (-w - p[8] * z - p[12]) / p[0];
    frustum->right = (w - p[8] * z - p[12]) / p[0];
    frustum->bottom = (-up * w - p[9] * z - p[13]) / p[5];
    frustum->top = (up * w - p[9] * z - p[13]) / p[5];
    frustum->shear[0] = oblique ? forward * p[8] / p[0] : 0;
    frustum->shear[1] = oblique ? forward * p[9] / p[5] : 0;
    frustum->plane = oblique ? frustum->plane : 0;
}

static double number_or(const struct value *object, const char *key, double otherwise) {
    const struct value *value = value_member(object, key);
    return value_is(value, VALUE_NUMBER) ? value_number(value) : otherwise;
}

bool member_numbers(const struct value *object, const char *key, size_t count, double *values) {
    const struct value *array = value_member(object, key);
    if (value_count(array) != count) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        values[i] = value_number(value_item(array, i));
    }
    return true;
}

static bool get_matrix(const struct value *body, const char *key, struct matrix_layout layout,
                       struct mat4 *matrix) {
    struct mat4 given;
    if (!member_numbers(body, key, 16, given.m)) {
        return false;
    }
    *matrix = reorder(&given, layout.row_major);
    return true;
}

/* A view states its frustum. A camera's follows from its matrix, whatever its kind of lens. */
static bool get_frustum(struct snapshot *snapshot, const struct value *body,
                        struct matrix_layout layout) {
    const struct value *stated = value_member(body, "frustum");
    const struct value *source = stated ? stated : value_member(body, "projection");
    struct camrig_frustum *frustum = &snapshot->frustum;
    *frustum = (struct camrig_frustum){
        .left = number_or(source, "left", 0),
        .right = number_or(source, "right", 0),
        .bottom = number_or(source, "bottom", 0),
        .top = number_or(source, "top", 0),
        .near_plane = number_or(source, "near", 0),
        .far_plane = number_or(source, "far", INFINITY),
        .orthographic = value_is(value_member(source, "orthographic"), VALUE_TRUE),
        .plane = number_or(source, "plane", stated ? 0 : number_or(body, "distance", 0)),
    };
    if (stated) {
        member_numbers(stated, "shear", 2, frustum->shear);
    } else {
        find_edges(frustum, &snapshot->projection, layout);
    }
    return source != NULL;
}

struct scene_clock snapshot_read_clock(const struct value *body) {
    const struct value *clock = value_member(body, "clock");
    return (struct scene_clock){
        .is_set = value_is(clock, VALUE_OBJECT),
        .is_playing = value_is(value_member(clock, "playing"), VALUE_TRUE),
        .at = number_or(clock, "at", 0),
        .start = number_or(clock, "start", 0),
        .rate = number_or(clock, "rate", 1),
        .duration = number_or(clock, "duration", 0),
        .loop = value_is(value_member(clock, "loop"), VALUE_TRUE),
    };
}

bool snapshot_read(struct snapshot *snapshot, const struct value *body,
                   struct matrix_layout layout) {
    double eye[3];
    double q[4];
    if (!member_numbers(body, "eye", 3, eye) || !member_numbers(body, "quaternion", 4, q) ||
        !get_matrix(body, "projection_matrix", layout, &snapshot->projection) ||
        !get_frustum(snapshot, body, layout)) {
        return false;
    }
    snapshot->rev = (uint64_t)fmin(fmax(number_or(body, "rev", 0), 0), 0x1p63);
    snapshot->time = number_or(body, "time", 0);
    snapshot->delay = number_or(body, "delay", 0);
    snapshot->cut = value_is(value_member(body, "cut"), VALUE_TRUE);
    snapshot->clock = snapshot_read_clock(body);
    snapshot->eye = vec3(eye[0], eye[1], eye[2]);
    snapshot->rotation = (struct quat){q[0], q[1], q[2], q[3]};
    if (!get_matrix(body, "view_matrix", layout, &snapshot->view)) {
        snapshot->view = view_of_pose(snapshot->eye, snapshot->rotation);
    }
    return true;
}

void snapshot_read_data(char data[CAMRIG_DATA_SIZE], const struct value *body) {
    const struct value *value = value_member(body, "data");
    data[0] = '\0';
    if (value && !value_is(value, VALUE_NULL) && value->length < CAMRIG_DATA_SIZE) {
        memcpy(data, value->source, value->length);
        data[value->length] = '\0';
    }
}

void snapshot_derive(struct snapshot *snapshot, struct matrix_layout layout) {
    snapshot->view = view_of_pose(snapshot->eye, snapshot->rotation);
    find_edges(&snapshot->frustum, &snapshot->projection, layout);
}

static double mix(double a, double b, double share) {
    return a + (b - a) * share;
}

/* Where the mix of two projections has a near or far plane. Clip depth is linear in distance for a
 * parallel projection and in its reciprocal otherwise, and each end counts by its slope. */
static double mix_depth(double from, double to, double weight, bool parallel) {
    if (from == to) {
        return from;
    }
    return parallel ? mix(from, to, weight) : 1 / mix(1 / from, 1 / to, weight);
}

struct snapshot snapshot_interpolate(const struct snapshot *a, const struct snapshot *b,
                                     double share, struct matrix_layout layout) {
    struct snapshot result = *a;
    result.eye = vec3_lerp(a->eye, b->eye, share);
    result.rotation = quat_slerp(a->rotation, b->rotation, share);
    for (int i = 0; i < 16; i++) {
        result.projection.m[i] = mix(a->projection.m[i], b->projection.m[i], share);
    }
    const struct camrig_frustum *from = &a->frustum;
    const struct camrig_frustum *to = &b->frustum;
    bool parallel = from->orthographic;
    int slope = parallel ? 10 : 14;
    double weight = share * b->projection.m[slope] / result.projection.m[slope];
    result.frustum.near_plane = mix_depth(from->near_plane, to->near_plane, weight, parallel);
    result.frustum.far_plane = mix_depth(from->far_plane, to->far_plane, weight, parallel);
    result.frustum.plane = mix(from->plane, to->plane, share);
    snapshot_derive(&result, layout);
    return result;
}

static void put_doubles(double values[16], const struct mat4 *matrix, bool row_major) {
    struct mat4 ordered = reorder(matrix, row_major);
    memcpy(values, ordered.m, sizeof ordered.m);
}

void snapshot_to_view(const struct snapshot *snapshot, struct matrix_layout layout,
                      struct camrig_view *view) {
    struct vec3 eye = snapshot->eye;
    struct quat q = snapshot->rotation;
    struct mat4 product = mat4_multiply(&snapshot->projection, &snapshot->view);
    view->rev = snapshot->rev;
    view->time = snapshot->time;
    view->cut = snapshot->cut;
    view->row_major = layout.row_major;
    view->delay = snapshot->delay;
    memcpy(view->eye, (double[]){eye.x, eye.y, eye.z}, sizeof view->eye);
    memcpy(view->quaternion, (double[]){q.x, q.y, q.z, q.w}, sizeof view->quaternion);
    view->frustum = snapshot->frustum;
    put_doubles(view->view_matrix, &snapshot->view, layout.row_major);
    put_doubles(view->projection_matrix, &snapshot->projection, layout.row_major);
    put_doubles(view->view_projection_matrix, &product, layout.row_major);
}

static void put_floats(float values[16], const struct mat4 *matrix, bool row_major) {
    struct mat4 ordered = reorder(matrix, row_major);
    for (int i = 0; i < 16; i++) {
        values[i] = (float)ordered.m[i];
    }
}

void camrig_to_floats(const struct camrig_view *view, const double origin[3],
                      struct camrig_float_matrices *matrices) {
    const double *q = view->quaternion;
    struct vec3 eye = vec3(view->eye[0], view->eye[1], view->eye[2]);
    if (origin) {
        eye = vec3_sub(eye, vec3(origin[0], origin[1], origin[2]));
    }
    struct mat4 given;
    memcpy(given.m, view->projection_matrix, sizeof given.m);
    struct mat4 projection = reorder(&given, view->row_major);
    struct mat4 relative = view_of_pose(eye, (struct quat){q[0], q[1], q[2], q[3]});
    struct mat4 product = mat4_multiply(&projection, &relative);
    put_floats(matrices->view_matrix, &relative, view->row_major);
    put_floats(matrices->projection_matrix, &projection, view->row_major);
    put_floats(matrices->view_projection_matrix, &product, view->row_major);
}

/* What follows from a camera's shot: its geometry, project and unproject. */
#include "daemon/codec/geometry.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/model/camera.h"
#include "protocol/geometry/analysis.h"
#include "protocol/geometry/scalar.h"
#include "protocol/json/emit.h"

enum {
    /* Bounds how long one question can hold up the loop. */
    MAX_POINTS = 10000
};

const char *const geometry_fields[] = {"rev",
                                       "time",
                                       "class",
                                       "fovx",
                                       "fovy",
                                       "u",
                                       "v",
                                       "n",
                                       "frustum",
                                       "planes",
                                       "corners",
                                       "vanishing_points",
                                       "foreshortening",
                                       NULL};

/* In the order of their enums. */
static const char *const class_names[] = {"one-point", "two-point", "three-point", "multiview",
                                          "isometric", "dimetric",  "trimetric",   "oblique"};
static const char *const side_names[SIDES] = {"left", "right", "bottom", "top", "near", "far"};

static const char *const axis_names[3] = {"x", "y", "z"};

static void emit_null(struct buffer *out, const char *key) {
    emit_string(out, key, NULL);
}

/* Finds the camera and opens the reply. */
static bool begin_answer(struct call *call, struct view *view) {
    const struct camera *camera = call_subject(call);
    if (!camera) {
        return false;
    }
    *view = shot_view(&camera->shot, call->options->aspect);
    call->rev = camera->document.rev;
    emit_object_begin(call->out, NULL);
    emit_integer(call->out, "rev", camera->document.rev);
    emit_number(call->out, "time", camera->document.time);
    return true;
}

static void emit_planes(struct buffer *out, const struct view *view, enum world_axes axes) {
    emit_object_begin(out, "planes");
    for (int side = 0; side < SIDES; side++) {
        struct plane plane = view_plane(view, side);
        struct vec3 normal = vec3_to_axes(plane.normal, axes);
        if (isinf(plane.offset)) {
            emit_null(out, side_names[side]);
        } else {
            emit_numbers(out, side_names[side],
                         (double[]){normal.x, normal.y, normal.z, plane.offset}, 4);
        }
    }
    emit_object_end(out);
}

static void emit_corners(struct buffer *out, const struct view *view, enum world_axes axes) {
    emit_array_begin(out, "corners");
    for (int corner = 0; corner < 8; corner++) {
        if (corner >= 4 && isinf(view->frustum.far)) {
            emit_null(out, NULL);
        } else {
            emit_vec3(out, NULL, view_corner(view, corner), axes);
        }
    }
    emit_array_end(out);
}

static struct vec3 callers_axis(int index, enum world_axes axes) {
    return vec3_from_axes(vec3(index == 0, index == 1, index == 2), axes);
}

static void emit_axes_in_picture(struct buffer *out, const struct view *view,
                                 const struct conventions *conventions) {
    emit_object_begin(out, "vanishing_points");
    for (int i = 0; i < 3; i++) {
        double point[2];
        if (view_vanishing_point(view, callers_axis(i, conventions->axes), point)) {
            point[1] *= conventions->clip == CLIP_VULKAN ? -1 : 1;
            emit_numbers(out, axis_names[i], point, 2);
        } else {
            emit_null(out, axis_names[i]);
        }
    }
    emit_object_end(out);
    emit_object_begin(out, "foreshortening");
    for (int i = 0; i < 3; i++) {
        double scale = view_foreshortening(view, callers_axis(i, conventions->axes));
        emit_number(out, axis_names[i], scale);
    }
    emit_object_end(out);
}

bool geometry_get(struct call *call) {
    struct view view;
    if (!begin_answer(call, &view)) {
        return false;
    }
    struct buffer *out = call->out;
    enum world_axes axes = call->options->conventions.axes;
    emit_string(out, "class", class_names[view_classify(&view)]);
    emit_number(out, "fovx", frustum_fovx(&view.frustum));
    emit_number(out, "fovy", frustum_fovy(&view.frustum));
    emit_vec3(out, "u", view.basis.right, axes);
    emit_vec3(out, "v", view.basis.up, axes);
    emit_vec3(out, "n", view.basis.back, axes);
    emit_frustum(out, "frustum", &view.frustum);
    emit_planes(out, &view, axes);
    emit_corners(out, &view, axes);
    emit_axes_in_picture(out, &view, &call->options->conventions);
    emit_object_end(out);
    return true;
}

/* A list of points or pixels, with the viewport that they belong to. */
struct question {
    const char *key;
    const json_t *items;
    double viewport[2];
};

static bool read_question(const struct reader *body, struct question *question) {
    double *viewport = question->viewport;
    return read_only(body, (const char *const[]){question->key, "viewport", NULL}) &&
           read_require(body, question->key) &&
           read_array(body, question->key, MAX_POINTS, &question->items) &&
           read_require(body, "viewport") && read_numbers(body, "viewport", 2, viewport) &&
           ((is_usable_size(viewport[0]) && is_usable_size(viewport[1])) ||
            read_refuse(body, PROBLEM_INVALID_VALUE, "viewport",
                        "must be a width and a height above 0, and at most %g", GEOMETRY_LARGEST));
}

static bool read_item(const struct reader *body, const struct question *question, size_t index,
                      size_t count, double *numbers) {
    const json_t *item = json_array_get(question->items, index);
    bool fits = json_array_size(item) == count;
    bool in_bounds = true;
    for (size_t i = 0; fits && i < count; i++) {
        const json_t *number = json_array_get(item, i);
        fits = json_is_number(number);
        numbers[i] = json_number_value(number);
        in_bounds = in_bounds && fabs(numbers[i]) <= GEOMETRY_LARGEST;
    }
    if (fits && in_bounds) {
        return true;
    }
    char key[32];
    snprintf(key, sizeof key, "%s[%zu]", question->key, index);
    return fits ? read_refuse(body, PROBLEM_INVALID_VALUE, key, "is too large; the limit is %g",
                              GEOMETRY_LARGEST)
                : read_refuse(body, PROBLEM_WRONG_TYPE, key, "must be an array of %zu numbers",
                              count);
}

static void emit_projected(struct buffer *out, const struct projected *point,
                           const double viewport[2]) {
    double pixel[2] = {point->x * viewport[0], point->y * viewport[1]};
    emit_object_begin(out, NULL);
    /* Behind the eye the division by w would give a mirrored place that looks real. */
    if (point->in_front && vec3_is_finite(point->ndc) && isfinite(pixel[0] + pixel[1])) {
        emit_vec3(out, "ndc", point->ndc, AXES_Y_UP);
        emit_numbers(out, "pixel", pixel, 2);
    } else {
        emit_null(out, "ndc");
        emit_null(out, "pixel");
    }
    emit_bool(out, "visible", point->visible);
    emit_object_end(out);
}

bool geometry_project(struct call *call) {
    struct view view;
    struct question question = {.key = "points"};
    if (!begin_answer(call, &view) || !read_question(&call->body, &question)) {
        return false;
    }
    const struct conventions *conventions = &call->options->conventions;
    emit_array_begin(call->out, "points");
    for (size_t i = 0; i < json_array_size(question.items); i++) {
        double given[3] = {0};
        if (!read_item(&call->body, &question, i, 3, given)) {
            return false;
        }
        struct vec3 point = vec3_from_axes(vec3(given[0], given[1], given[2]), conventions->axes);
        struct projected projected = view_project(&view, conventions, point);
        emit_projected(call->out, &projected, question.viewport);
    }
    emit_array_end(call->out);
    emit_object_end(call->out);
    return true;
}

bool geometry_unproject(struct call *call) {
    struct view view;
    struct question question = {.key = "pixels"};
    if (!begin_answer(call, &view) || !read_question(&call->body, &question)) {
        return false;
    }
    enum world_axes axes = call->options->conventions.axes;
    emit_array_begin(call->out, "rays");
    for (size_t i = 0; i < json_array_size(question.items); i++) {
        double pixel[2] = {0};
        if (!read_item(&call->body, &question, i, 2, pixel)) {
            return false;
        }
        struct ray ray =
            view_ray(&view, pixel[0] / question.viewport[0], pixel[1] / question.viewport[1]);
        emit_object_begin(call->out, NULL);
        emit_vec3(call->out, "origin", ray.origin, axes);
        emit_vec3(call->out, "direction", ray.direction, axes);
        emit_object_end(call->out);
    }
    emit_array_end(call->out);
    emit_object_end(call->out);
    return true;
}

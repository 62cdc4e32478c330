/* What follows from a camera's shot: its geometry, project and unproject. */
#include "daemon/codec/geometry.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/codec/question.h"
#include "daemon/model/camera.h"
#include "protocol/geometry/analysis.h"
#include "protocol/geometry/scalar.h"
#include "protocol/json/emit.h"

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

bool geometry_project(struct call *call) {
    struct view view;
    struct question question;
    if (!begin_answer(call, &view) || !question_read(&call->body, QUESTION_POINTS, &question)) {
        return false;
    }
    const struct conventions *conventions = &call->options->conventions;
    emit_array_begin(call->out, "points");
    for (size_t i = 0; i < question.count; i++) {
        struct vec3 point = vec3_from_axes(question.items[i], conventions->axes);
        struct projected projected = view_project(&view, conventions, point);
        question_emit_projected(call->out, &question, &projected);
    }
    emit_array_end(call->out);
    emit_object_end(call->out);
    question_finish(&question);
    return true;
}

bool geometry_unproject(struct call *call) {
    struct view view;
    struct question question;
    if (!begin_answer(call, &view) || !question_read(&call->body, QUESTION_PIXELS, &question)) {
        return false;
    }
    enum world_axes axes = call->options->conventions.axes;
    emit_array_begin(call->out, "rays");
    for (size_t i = 0; i < question.count; i++) {
        struct vec2 place = question_place(&question, i);
        struct ray ray = view_ray(&view, place.x, place.y);
        emit_object_begin(call->out, NULL);
        emit_vec3(call->out, "origin", ray.origin, axes);
        emit_vec3(call->out, "direction", ray.direction, axes);
        emit_object_end(call->out);
    }
    emit_array_end(call->out);
    emit_object_end(call->out);
    question_finish(&question);
    return true;
}

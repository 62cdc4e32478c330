#include "protocol/geometry/view.h"

struct view_matrices view_matrices(const struct view *view, const struct conventions *conventions) {
    struct basis basis = basis_to_axes(&view->basis, conventions->axes);
    struct view_matrices matrices;
    matrices.view = mat4_view(vec3_to_axes(view->eye, conventions->axes), &basis);
    matrices.projection = frustum_matrix(&view->frustum, conventions);
    matrices.view_projection = mat4_multiply(&matrices.projection, &matrices.view);
    if (conventions->row_major) {
        matrices.view = mat4_transpose(&matrices.view);
        matrices.projection = mat4_transpose(&matrices.projection);
        matrices.view_projection = mat4_transpose(&matrices.view_projection);
    }
    return matrices;
}

/* So that rounding cannot hide a point that lies on a face of the volume. */
static const double edge_margin = 1e-9;

static bool is_within(double value, double low, double high) {
    return value >= low - edge_margin * fabs(low) && value <= high + edge_margin * fabs(high);
}

struct projected view_project(const struct view *view, const struct conventions *conventions,
                              struct vec3 point) {
    const struct frustum *frustum = &view->frustum;
    struct vec3 local = basis_to_local(&view->basis, vec3_sub(point, view->eye));
    /* The caller's axes cancel between its view and projection matrices. */
    struct conventions clip = *conventions;
    clip.axes = AXES_Y_UP;
    struct mat4 matrix = frustum_matrix(frustum, &clip);
    struct vec4 clipped = mat4_transform(&matrix, local);
    struct vec3 ndc = vec3(clipped.x / clipped.w, clipped.y / clipped.w, clipped.z / clipped.w);
    double upward = conventions->clip == CLIP_VULKAN ? -ndc.y : ndc.y;
    return (struct projected){
        .in_front = clipped.w > 0,
        .visible = is_within(-local.z, frustum->near, frustum->far) && is_within(ndc.x, -1, 1) &&
                   is_within(ndc.y, -1, 1),
        .x = (1 + ndc.x) / 2,
        .y = (1 - upward) / 2,
        .ndc = ndc,
    };
}

struct ray view_ray(const struct view *view, double x, double y) {
    const struct frustum *frustum = &view->frustum;
    struct vec3 start = frustum_point(frustum, x, 1 - y, 0);
    struct vec3 heading = frustum->orthographic ? vec3(-frustum->shear[0], -frustum->shear[1], -1)
                                                : frustum_point(frustum, x, 1 - y, frustum->near);
    return (struct ray){
        .origin = vec3_add(view->eye, basis_to_world(&view->basis, start)),
        .direction = basis_to_world(&view->basis, vec3_normalize(heading)),
    };
}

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

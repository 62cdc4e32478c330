#include "protocol/geometry/frustum.h"

#include "protocol/geometry/scalar.h"

bool frustum_is_oblique(const struct frustum *frustum) {
    return frustum->shear[0] != 0 || frustum->shear[1] != 0;
}

double frustum_aspect(const struct frustum *frustum) {
    return (frustum->right - frustum->left) / (frustum->top - frustum->bottom);
}

struct frustum frustum_with_aspect(const struct frustum *frustum, double aspect) {
    struct frustum result = *frustum;
    if (aspect > 0) {
        double middle = (frustum->left + frustum->right) / 2;
        double half_width = (frustum->top - frustum->bottom) / 2 * aspect;
        result.left = middle - half_width;
        result.right = middle + half_width;
    }
    return result;
}

double frustum_spread(const struct frustum *frustum, double depth) {
    return frustum->orthographic ? 1 : depth / frustum->near;
}

struct vec3 frustum_point(const struct frustum *frustum, double x, double y, double depth) {
    double spread = frustum_spread(frustum, depth);
    double across = (frustum->left * (1 - x) + frustum->right * x) * spread;
    double upward = (frustum->bottom * (1 - y) + frustum->top * y) * spread;
    double before_plane = frustum->plane - depth;
    return vec3(across + before_plane * frustum->shear[0],
                upward + before_plane * frustum->shear[1], -depth);
}

static double angle_across(const struct frustum *frustum, double low, double high) {
    if (frustum->orthographic) {
        return 0;
    }
    return tidy(atan2_degrees(high, frustum->near) - atan2_degrees(low, frustum->near));
}

double frustum_fovx(const struct frustum *frustum) {
    return angle_across(frustum, frustum->left, frustum->right);
}

double frustum_fovy(const struct frustum *frustum) {
    return angle_across(frustum, frustum->bottom, frustum->top);
}

/* The depth row is solved straight for the two ends of the range. Deriving it from OpenGL's would
 * cancel away the very precision that reversed depth is chosen for. */
static struct mat4 perspective_matrix(const struct frustum *f, double at_near, double at_far) {
    double near_share = isinf(f->far) ? 0 : f->near / (f->far - f->near);
    double range = at_far - at_near;
    return (struct mat4){{
        [0] = 2 * f->near / (f->right - f->left),
        [5] = 2 * f->near / (f->top - f->bottom),
        [8] = (f->right + f->left) / (f->right - f->left),
        [9] = (f->top + f->bottom) / (f->top - f->bottom),
        [10] = -at_far - range * near_share,
        [11] = -1,
        [14] = -range * f->near * (1 + near_share),
    }};
}

static struct mat4 parallel_matrix(const struct frustum *f, double at_near, double at_far) {
    double width = f->right - f->left;
    double height = f->top - f->bottom;
    double depth = f->far - f->near;
    return (struct mat4){{
        [0] = 2 / width,
        [5] = 2 / height,
        [8] = -2 * f->shear[0] / width,
        [9] = -2 * f->shear[1] / height,
        [10] = (at_near - at_far) / depth,
        [12] = -(f->right + f->left + 2 * f->shear[0] * f->plane) / width,
        [13] = -(f->top + f->bottom + 2 * f->shear[1] * f->plane) / height,
        [14] = (at_near * f->far - at_far * f->near) / depth,
        [15] = 1,
    }};
}

struct mat4 frustum_matrix(const struct frustum *frustum, const struct conventions *conventions) {
    double at_near = clip_near_depth(conventions);
    double at_far = clip_far_depth(conventions);
    struct mat4 matrix = frustum->orthographic ? parallel_matrix(frustum, at_near, at_far)
                                               : perspective_matrix(frustum, at_near, at_far);
    if (conventions->clip == CLIP_VULKAN) {
        for (int column = 0; column < 4; column++) {
            matrix.m[4 * column + 1] *= -1;
        }
    }
    if (axes_are_left_handed(conventions->axes)) {
        for (int row = 0; row < 4; row++) {
            matrix.m[8 + row] *= -1;
        }
    }
    return matrix;
}

bool frustum_is_valid(const struct frustum *frustum) {
    bool far_fits = frustum->far <= GEOMETRY_LARGEST || isinf(frustum->far);
    if (!(frustum->near < frustum->far) || !(frustum->orthographic || frustum->near > 0) ||
        !far_fits) {
        return false;
    }
    struct mat4 matrix = frustum_matrix(frustum, &(struct conventions){0});
    for (int i = 0; i < 16; i++) {
        if (!(fabs(matrix.m[i]) <= GEOMETRY_LARGEST)) {
            return false;
        }
    }
    /* The determinant is the product of these three. */
    return is_usable_size(matrix.m[0]) && is_usable_size(matrix.m[5]) &&
           is_usable_size(-matrix.m[frustum->orthographic ? 10 : 14]);
}

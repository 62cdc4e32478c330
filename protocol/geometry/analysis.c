#include "protocol/geometry/analysis.h"

#include "protocol/geometry/scalar.h"

/* Lets an elevation of 35.26, as tables give it, count as isometric. */
static const double equal_scales = 2e-4;

static const struct vec3 world_axes[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

/* A side is where x (or y) equals `start` + `slope` times the depth. */
static struct plane local_side(const struct frustum *f, enum side side) {
    const double edges[] = {f->left, f->right, f->bottom, f->top};
    bool is_upright = side == SIDE_LEFT || side == SIDE_RIGHT;
    double shear = f->shear[is_upright ? 0 : 1];
    double slope = f->orthographic ? -shear : edges[side] / f->near;
    double start = f->orthographic ? edges[side] + f->plane * shear : 0;
    double inward = (side == SIDE_LEFT || side == SIDE_BOTTOM ? 1 : -1) / hypot(1, slope);
    struct vec3 normal = is_upright ? vec3(1, 0, slope) : vec3(0, 1, slope);
    return (struct plane){vec3_scale(normal, inward), -start * inward};
}

struct plane view_plane(const struct view *view, enum side side) {
    struct plane local = {{0, 0, -1}, -view->frustum.near};
    if (side == SIDE_FAR) {
        local = (struct plane){{0, 0, 1}, view->frustum.far};
    } else if (side != SIDE_NEAR) {
        local = local_side(&view->frustum, side);
    }
    struct vec3 normal = basis_to_world(&view->basis, local.normal);
    return (struct plane){normal, local.offset - vec3_dot(normal, view->eye)};
}

struct vec3 view_corner(const struct view *view, int corner) {
    static const double places[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    const double *place = places[corner % 4];
    double depth = corner < 4 ? view->frustum.near : view->frustum.far;
    struct vec3 local = frustum_point(&view->frustum, place[0], place[1], depth);
    return vec3_add(view->eye, basis_to_world(&view->basis, local));
}

bool view_vanishing_point(const struct view *view, struct vec3 direction, double point[2]) {
    const struct frustum *f = &view->frustum;
    struct vec3 local = basis_to_local(&view->basis, direction);
    if (f->orthographic || fabs(local.z) < GEOMETRY_TOLERANCE) {
        return false;
    }
    double to_near = -f->near / local.z;
    point[0] = (2 * local.x * to_near - (f->right + f->left)) / (f->right - f->left);
    point[1] = (2 * local.y * to_near - (f->top + f->bottom)) / (f->top - f->bottom);
    return true;
}

double view_foreshortening(const struct view *view, struct vec3 direction) {
    struct vec3 local = basis_to_local(&view->basis, direction);
    const double *shear = view->frustum.shear;
    return hypot(local.x - local.z * shear[0], local.y - local.z * shear[1]);
}

static enum view_class classify_perspective(const struct view *view) {
    int points = 0;
    for (int i = 0; i < 3; i++) {
        double unused[2];
        points += view_vanishing_point(view, world_axes[i], unused);
    }
    return points == 3 ? CLASS_THREE_POINT : points == 2 ? CLASS_TWO_POINT : CLASS_ONE_POINT;
}

enum view_class view_classify(const struct view *view) {
    if (!view->frustum.orthographic) {
        return classify_perspective(view);
    }
    if (frustum_is_oblique(&view->frustum)) {
        return CLASS_OBLIQUE;
    }
    int equal_pairs = 0;
    for (int i = 0; i < 3; i++) {
        double scale = view_foreshortening(view, world_axes[i]);
        if (scale < GEOMETRY_TOLERANCE) {
            return CLASS_MULTIVIEW;
        }
        double next = view_foreshortening(view, world_axes[(i + 1) % 3]);
        equal_pairs += fabs(scale - next) < equal_scales;
    }
    return equal_pairs == 0 ? CLASS_TRIMETRIC : equal_pairs == 1 ? CLASS_DIMETRIC : CLASS_ISOMETRIC;
}

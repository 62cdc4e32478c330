#include "daemon/model/fit.h"

static const double margin = 1.05;

/* What the box asks of the camera, measured along the eye's axes from the box's middle. */
struct demand {
    double scale; /* the distance in perspective; else how many times larger the picture must be */
    double depth; /* how far the box reaches toward the eye, and as far away from it */
};

static struct vec3 corner_offset(const struct box *box, int corner) {
    struct vec3 half = vec3_scale(vec3_sub(box->max, box->min), 0.5);
    return vec3(corner & 1 ? half.x : -half.x, corner & 2 ? half.y : -half.y,
                corner & 4 ? half.z : -half.z);
}

static struct demand measure(const struct view *view, const struct box *box,
                             struct fit_window window) {
    const struct frustum *frustum = &view->frustum;
    /* The line through the middle of the picture, per unit of depth. */
    struct vec3 line =
        vec3_sub(frustum_point(frustum, 0.5, 0.5, 1), frustum_point(frustum, 0.5, 0.5, 0));
    double half_height = (frustum->top - frustum->bottom) * frustum_spread(frustum, 1) / 2;
    double half_width = half_height * frustum_aspect(frustum);
    if (window.size[0] > 0) {
        half_width *= window.size[0];
        half_height *= window.size[1];
    }
    if (window.aspect > 0) {
        half_width = fmin(half_width, half_height * window.aspect);
    }
    struct demand demand = {0};
    for (int corner = 0; corner < 8; corner++) {
        struct vec3 local = basis_to_local(&view->basis, corner_offset(box, corner));
        struct vec3 off_line = vec3_step(local, line, local.z);
        double scale = margin * fmax(fabs(off_line.x) / half_width, fabs(off_line.y) / half_height);
        demand.scale = fmax(demand.scale, frustum->orthographic ? scale : scale + local.z);
        demand.depth = fmax(demand.depth, local.z);
    }
    return demand;
}

struct shot shot_fitted(const struct shot *shot, const struct box *box, struct fit_window window) {
    struct view view = shot_view(shot, 0);
    struct demand demand = measure(&view, box, window);
    struct shot fitted = *shot;
    double distance = shot->pose.distance;
    if (demand.scale > 0 && view.frustum.orthographic) {
        fitted.projection = projection_zoomed(&shot->projection, 1 / demand.scale);
    } else if (demand.scale > 0) {
        distance = demand.scale;
    }
    double clearance = view.frustum.orthographic ? (margin - 1) * demand.depth : 0;
    distance = fmax(distance, demand.depth + clearance + margin * fmax(view.frustum.near, 0));
    if (fitted.projection.far < margin * (distance + demand.depth)) {
        fitted.projection.far = 2 * (distance + demand.depth);
    }

    /* With a shifted lens the center is not in the middle of the picture, so it goes aside. */
    struct frustum frustum = projection_frustum(&fitted.projection, distance, 0);
    struct vec3 aside = frustum_point(&frustum, 0.5, 0.5, distance);
    aside.z = 0;
    fitted.pose.center =
        vec3_sub(vec3_lerp(box->min, box->max, 0.5), basis_to_world(&view.basis, aside));
    fitted.pose.eye = vec3_step(fitted.pose.center, view.basis.back, distance);
    fitted.pose.distance = distance;
    return fitted;
}

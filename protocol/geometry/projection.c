#include "protocol/geometry/projection.h"

#include "protocol/geometry/scalar.h"

/* For intrinsics that are made from a projection that has no pixels. */
static const double default_pixel_rows = 1080;

struct projection projection_default(void) {
    return (struct projection){.fovy = 60, .aspect = 16.0 / 9, .near = 0.1, .far = 1000};
}

bool projection_is_parallel(const struct projection *projection) {
    return projection->type == PROJECTION_ORTHOGRAPHIC || projection->type == PROJECTION_OBLIQUE;
}

/* Half the height of a perspective picture at depth 1. */
static double half_height_tangent(const struct projection *p) {
    switch (p->size_by) {
    case SIZE_BY_FOVX:
        return tan_degrees(p->fovx / 2) / p->aspect;
    case SIZE_BY_FOCAL_LENGTH:
        return p->sensor[0] / (2 * p->focal_length) / p->aspect;
    default:
        return tan_degrees(p->fovy / 2);
    }
}

static void set_window(struct frustum *frustum, double half_height, double aspect,
                       const double shift[2]) {
    frustum->left = half_height * aspect * (2 * shift[0] - 1);
    frustum->right = half_height * aspect * (2 * shift[0] + 1);
    frustum->bottom = half_height * (2 * shift[1] - 1);
    frustum->top = half_height * (2 * shift[1] + 1);
}

static void set_shear(struct frustum *frustum, const struct projection *p, double distance) {
    if (p->style == OBLIQUE_ANGLES) {
        frustum->shear[0] = 1 / tan_degrees(p->theta) + 0.0;
        frustum->shear[1] = 1 / tan_degrees(p->phi) + 0.0;
    } else {
        double depth_scale = p->style == OBLIQUE_CABINET ? 0.5 : 1;
        sincos_degrees(p->angle, &frustum->shear[1], &frustum->shear[0]);
        frustum->shear[0] *= depth_scale;
        frustum->shear[1] *= depth_scale;
    }
    frustum->plane = p->has_plane ? p->plane : distance;
}

struct frustum projection_frustum(const struct projection *projection, double distance,
                                  double aspect) {
    const struct projection *p = projection;
    struct frustum frustum = {
        .near = p->near, .far = p->far, .orthographic = projection_is_parallel(p)};
    if (p->type == PROJECTION_OBLIQUE) {
        set_shear(&frustum, p, distance);
    }
    switch (p->size_by) {
    case SIZE_BY_PIXELS:
        /* Pixel centres lie at whole numbers, and rows count downwards. */
        frustum.left = -(p->cx + 0.5) / p->fx * p->near;
        frustum.right = (p->width - p->cx - 0.5) / p->fx * p->near;
        frustum.bottom = -(p->height - p->cy - 0.5) / p->fy * p->near;
        frustum.top = (p->cy + 0.5) / p->fy * p->near;
        return frustum_with_aspect(&frustum, aspect);
    case SIZE_BY_WINDOW:
        frustum.left = p->left;
        frustum.right = p->right;
        frustum.bottom = p->bottom;
        frustum.top = p->top;
        return frustum_with_aspect(&frustum, aspect);
    case SIZE_BY_HEIGHT:
        set_window(&frustum, p->height / 2, aspect > 0 ? aspect : p->aspect, (double[2]){0});
        return frustum;
    default:
        set_window(&frustum, p->near * half_height_tangent(p), aspect > 0 ? aspect : p->aspect,
                   p->shift);
        return frustum;
    }
}

/* A perspective near plane lies in front of the eye, and a parallel far plane is finite. */
static void fit_depth_range(struct projection *p, double distance) {
    struct projection defaults = projection_default();
    if (projection_is_parallel(p)) {
        if (isinf(p->far)) {
            p->far = fmax(defaults.far, 100 * fmax(distance, p->near));
        }
    } else if (p->near <= 0) {
        p->far = p->far > 0 ? p->far : defaults.far;
        p->near = fmin(defaults.near, fmin(distance, p->far) / 10);
    }
}

static void take_window(struct projection *p, const struct frustum *frustum, double scale) {
    p->size_by = SIZE_BY_WINDOW;
    p->left = frustum->left * scale;
    p->right = frustum->right * scale;
    p->bottom = frustum->bottom * scale;
    p->top = frustum->top * scale;
}

struct projection projection_from_frustum(enum projection_type type, const struct frustum *frustum,
                                          double distance) {
    struct projection p = {.type = type, .near = frustum->near, .far = frustum->far};
    fit_depth_range(&p, distance);
    double width = frustum->right - frustum->left;
    double height = frustum->top - frustum->bottom;
    double to_tangent = 1 / (frustum->orthographic ? distance : frustum->near);
    p.aspect = fabs(width / height - 16.0 / 9) < 1e-15 ? 16.0 / 9 : tidy(width / height);
    p.shift[0] = tidy((frustum->left + frustum->right) / (2 * width));
    p.shift[1] = tidy((frustum->bottom + frustum->top) / (2 * height));

    if (type == PROJECTION_PERSPECTIVE) {
        p.fovy = tidy(2 * atan2_degrees(height * to_tangent, 2));
    } else if (type == PROJECTION_FRUSTUM) {
        take_window(&p, frustum, frustum->orthographic ? p.near / distance : 1);
    } else if (type == PROJECTION_INTRINSICS) {
        p.size_by = SIZE_BY_PIXELS;
        p.height = default_pixel_rows;
        p.width = fmax(1, rint(p.height * p.aspect));
        p.fx = tidy(p.width / (width * to_tangent));
        p.fy = tidy(p.height / (height * to_tangent));
        p.cx = tidy((0.5 - p.shift[0]) * p.width - 0.5);
        p.cy = tidy((0.5 + p.shift[1]) * p.height - 0.5);
    } else if (p.shift[0] == 0 && p.shift[1] == 0) {
        p.size_by = SIZE_BY_HEIGHT;
        p.height = tidy(height * frustum_spread(frustum, distance));
    } else {
        take_window(&p, frustum, frustum_spread(frustum, distance));
    }

    if (type == PROJECTION_OBLIQUE) {
        p.style = OBLIQUE_ANGLES;
        p.theta = tidy(atan2_degrees(1, frustum->shear[0]));
        p.phi = tidy(atan2_degrees(1, frustum->shear[1]));
        p.has_plane = frustum_is_oblique(frustum) && frustum->plane != distance;
        p.plane = p.has_plane ? frustum->plane : 0;
    }
    return p;
}

static double zoomed_angle(double degrees, double factor) {
    return tidy(2 * atan2_degrees(tan_degrees(degrees / 2), factor));
}

static void zoom_span(double *low, double *high, double factor) {
    double middle = (*low + *high) / 2;
    double half = (*high - *low) / 2 / factor;
    *low = middle - half;
    *high = middle + half;
}

struct projection projection_zoomed(const struct projection *projection, double factor) {
    struct projection p = *projection;
    if (factor == 1) {
        return p;
    }
    switch (p.size_by) {
    case SIZE_BY_FOVY:
        p.fovy = zoomed_angle(p.fovy, factor);
        break;
    case SIZE_BY_FOVX:
        p.fovx = zoomed_angle(p.fovx, factor);
        break;
    case SIZE_BY_FOCAL_LENGTH:
        p.focal_length *= factor;
        break;
    case SIZE_BY_PIXELS:
        p.fx *= factor;
        p.fy *= factor;
        break;
    case SIZE_BY_WINDOW:
        zoom_span(&p.left, &p.right, factor);
        zoom_span(&p.bottom, &p.top, factor);
        break;
    case SIZE_BY_HEIGHT:
        p.height /= factor;
        break;
    }
    return p;
}

double projection_aspect(const struct projection *projection) {
    if (projection->size_by != SIZE_BY_PIXELS && projection->size_by != SIZE_BY_WINDOW) {
        return projection->aspect;
    }
    struct frustum frustum = projection_frustum(projection, 1, 0);
    return frustum_aspect(&frustum);
}

double projection_height_at(const struct projection *projection, double distance) {
    struct frustum frustum = projection_frustum(projection, distance, 0);
    return (frustum.top - frustum.bottom) * frustum_spread(&frustum, distance);
}

static bool sizes_equal(const struct projection *a, const struct projection *b) {
    bool same_shape =
        a->aspect == b->aspect && a->shift[0] == b->shift[0] && a->shift[1] == b->shift[1];
    switch (a->size_by) {
    case SIZE_BY_FOVY:
        return same_shape && a->fovy == b->fovy;
    case SIZE_BY_FOVX:
        return same_shape && a->fovx == b->fovx;
    case SIZE_BY_FOCAL_LENGTH:
        return same_shape && a->focal_length == b->focal_length && a->sensor[0] == b->sensor[0] &&
               a->sensor[1] == b->sensor[1];
    case SIZE_BY_PIXELS:
        return a->fx == b->fx && a->fy == b->fy && a->cx == b->cx && a->cy == b->cy &&
               a->width == b->width && a->height == b->height;
    case SIZE_BY_WINDOW:
        return a->left == b->left && a->right == b->right && a->bottom == b->bottom &&
               a->top == b->top;
    default:
        return a->height == b->height && a->aspect == b->aspect;
    }
}

static bool shears_equal(const struct projection *a, const struct projection *b) {
    bool same_direction = a->style == OBLIQUE_ANGLES ? a->theta == b->theta && a->phi == b->phi
                                                     : a->angle == b->angle;
    return a->style == b->style && same_direction && a->has_plane == b->has_plane &&
           (!a->has_plane || a->plane == b->plane);
}

bool projection_equal(const struct projection *a, const struct projection *b) {
    return a->type == b->type && a->size_by == b->size_by && a->near == b->near &&
           a->far == b->far && sizes_equal(a, b) &&
           (a->type != PROJECTION_OBLIQUE || shears_equal(a, b));
}

#include "protocol/geometry/projection_edit.h"

#include <string.h>

#include "protocol/geometry/scalar.h"

#define NUMBERS(member, count) \
    { #member, offsetof(struct projection, member), count }

const struct lens_field_layout lens_fields[LENS_FIELD_COUNT] = {
    {"type", 0, 0},     NUMBERS(fovy, 1),   NUMBERS(fovx, 1),   NUMBERS(focal_length, 1),
    NUMBERS(sensor, 2), NUMBERS(fx, 1),     NUMBERS(fy, 1),     NUMBERS(cx, 1),
    NUMBERS(cy, 1),     NUMBERS(width, 1),  NUMBERS(height, 1), NUMBERS(left, 1),
    NUMBERS(right, 1),  NUMBERS(bottom, 1), NUMBERS(top, 1),    NUMBERS(aspect, 1),
    NUMBERS(shift, 2),  NUMBERS(near, 1),   NUMBERS(far, 1),    {"style", 0, 0},
    NUMBERS(angle, 1),  NUMBERS(theta, 1),  NUMBERS(phi, 1),    NUMBERS(plane, 1),
};

enum {
    COMMON = LENS_TYPE | LENS_NEAR | LENS_FAR,
    PHYSICAL = LENS_FOCAL_LENGTH | LENS_SENSOR,
    BOX = LENS_HEIGHT | LENS_ASPECT,
    STYLED = LENS_STYLE | LENS_ANGLE,
    ANGLED = LENS_THETA | LENS_PHI,
    MOST_WAYS = 3,
};

static const double full_frame_sensor[2] = {36, 24};
static const double default_oblique_angle = 45;

unsigned lens_fields_of_type(enum projection_type type) {
    static const unsigned fields[] = {
        [PROJECTION_PERSPECTIVE] = LENS_FOVY | LENS_FOVX | PHYSICAL | LENS_ASPECT | LENS_SHIFT,
        [PROJECTION_FRUSTUM] = LENS_WINDOW,
        [PROJECTION_INTRINSICS] = LENS_PIXELS,
        [PROJECTION_ORTHOGRAPHIC] = LENS_WINDOW | BOX,
        [PROJECTION_OBLIQUE] = LENS_WINDOW | BOX | STYLED | ANGLED | LENS_PLANE,
    };
    return COMMON | fields[type];
}

unsigned lens_fields_in_use(const struct projection *projection) {
    static const unsigned sizes[] = {
        [SIZE_BY_FOVY] = LENS_FOVY | LENS_ASPECT,
        [SIZE_BY_FOVX] = LENS_FOVX | LENS_ASPECT,
        [SIZE_BY_FOCAL_LENGTH] = PHYSICAL | LENS_ASPECT,
        [SIZE_BY_PIXELS] = LENS_PIXELS,
        [SIZE_BY_WINDOW] = LENS_WINDOW,
        [SIZE_BY_HEIGHT] = BOX,
    };
    const struct projection *p = projection;
    unsigned fields = COMMON | sizes[p->size_by];
    if (p->type == PROJECTION_PERSPECTIVE && (p->shift[0] != 0 || p->shift[1] != 0)) {
        fields |= LENS_SHIFT;
    }
    if (p->type == PROJECTION_OBLIQUE) {
        fields |= (p->style == OBLIQUE_ANGLES ? ANGLED : STYLED) | (p->has_plane ? LENS_PLANE : 0);
    }
    return fields;
}

static unsigned lowest_field(unsigned fields) {
    return fields & -fields;
}

static bool is_close(double a, double b, double size) {
    return a == b || fabs(a - b) <= GEOMETRY_TOLERANCE * size;
}

static unsigned repeated_fields(const struct projection_edit *edit,
                                const struct projection *current) {
    unsigned repeated = edit->given & lens_fields_in_use(current) & ~LENS_TYPE;
    for (unsigned rest = repeated; rest; rest &= rest - 1) {
        const double *given = lens_numbers(&edit->values, rest);
        const double *present = lens_numbers(current, rest);
        for (size_t i = 0; i < lens_field(rest)->count; i++) {
            if (!is_close(given[i], present[i], fmin(fabs(given[i]), fabs(present[i])))) {
                repeated &= ~lowest_field(rest);
            }
        }
    }
    return edit->values.style == current->style ? repeated : repeated & ~LENS_STYLE;
}

static void copy_numbers(struct projection *p, const struct projection *values, unsigned fields) {
    for (; fields; fields &= fields - 1) {
        memcpy(lens_numbers(p, fields), lens_numbers(values, fields),
               lens_field(fields)->count * sizeof(double));
    }
}

static void set_window(struct projection *p, const struct frustum *window) {
    p->size_by = SIZE_BY_WINDOW;
    p->left = window->left;
    p->right = window->right;
    p->bottom = window->bottom;
    p->top = window->top;
}

/* Lays the picture on the pixels that the write names, so that it need not name the rest. */
static void fit_pixels(struct projection *p, const struct projection *values, unsigned given) {
    double across = given & LENS_WIDTH ? values->width / p->width : 0;
    double down = given & LENS_HEIGHT ? values->height / p->height : across;
    if (down > 0) {
        across = across > 0 ? across : down;
        p->width = tidy(p->width * across);
        p->height = tidy(p->height * down);
        p->cx = tidy((p->cx + 0.5) * across - 0.5);
        p->cy = tidy((p->cy + 0.5) * down - 0.5);
        p->fy *= down;
        p->fx = p->fy;
    }
    if (given & (LENS_FX | LENS_FY)) {
        p->fx = given & LENS_FX ? values->fx : values->fy;
        p->fy = p->fx;
    }
}

static struct projection with_type(const struct projection *old, const struct projection *values,
                                   unsigned given, double distance) {
    struct projection p = *old;
    p.type = values->type;
    if (!projection_is_parallel(old) || !projection_is_parallel(&p)) {
        struct frustum frustum = projection_frustum(old, distance, 0);
        p = projection_from_frustum(values->type, &frustum, distance);
        p.aspect = lens_fields_in_use(old) & LENS_ASPECT ? old->aspect : p.aspect;
    }
    if (p.type == PROJECTION_FRUSTUM && given & LENS_NEAR) {
        for (unsigned side = LENS_LEFT; side <= LENS_TOP; side <<= 1) {
            *lens_numbers(&p, side) *= values->near / p.near;
        }
    } else if (p.type == PROJECTION_INTRINSICS) {
        fit_pixels(&p, values, given);
    } else if (p.type == PROJECTION_OBLIQUE) {
        p.style = given & ANGLED ? OBLIQUE_ANGLES : OBLIQUE_CAVALIER;
        p.angle = default_oblique_angle;
        p.theta = 90;
        p.phi = 90;
        p.has_plane = false;
    }
    return p;
}

/* Restates the projection in the terms of `fields`, which all belong to one way of giving its size
 * or shear, and then sets them. So what they leave out stays as it was. */
static void apply_way(struct projection *p, const struct projection *values, unsigned fields) {
    struct frustum frustum = projection_frustum(p, 1, 0);
    if (fields & (LENS_FOVY | LENS_FOVX)) {
        p->size_by = fields & LENS_FOVY ? SIZE_BY_FOVY : SIZE_BY_FOVX;
    } else if (fields & PHYSICAL && p->size_by != SIZE_BY_FOCAL_LENGTH) {
        p->size_by = SIZE_BY_FOCAL_LENGTH;
        memcpy(p->sensor, fields & LENS_SENSOR ? values->sensor : full_frame_sensor,
               sizeof p->sensor);
        p->focal_length = tidy(p->sensor[0] * frustum.near / (frustum.right - frustum.left));
    } else if (fields & LENS_WINDOW) {
        set_window(p, &frustum);
    } else if (fields & LENS_HEIGHT) {
        p->aspect = projection_aspect(p);
        p->size_by = SIZE_BY_HEIGHT;
    } else if (fields & LENS_ASPECT && p->size_by == SIZE_BY_WINDOW) {
        if (!is_close(frustum_aspect(&frustum), values->aspect, 1e-9 * values->aspect)) {
            frustum = frustum_with_aspect(&frustum, values->aspect);
            set_window(p, &frustum);
        }
    } else if (fields & ANGLED && p->style != OBLIQUE_ANGLES) {
        p->style = OBLIQUE_ANGLES;
        p->theta = tidy(atan2_degrees(1, frustum.shear[0]));
        p->phi = tidy(atan2_degrees(1, frustum.shear[1]));
    } else if (fields & STYLED && p->style == OBLIQUE_ANGLES) {
        p->style = OBLIQUE_CAVALIER;
        p->angle = default_oblique_angle;
    }
    p->style = fields & LENS_STYLE ? values->style : p->style;
    copy_numbers(p, values, fields);
}

static bool show_the_same(const struct projection *first, const struct projection *second) {
    struct frustum a = projection_frustum(first, 1, 0);
    struct frustum b = projection_frustum(second, 1, 0);
    double size = a.right - a.left + a.top - a.bottom;
    return is_close(a.left, b.left, size) && is_close(a.right, b.right, size) &&
           is_close(a.bottom, b.bottom, size) && is_close(a.top, b.top, size) &&
           is_close(a.shear[0], b.shear[0], 1) && is_close(a.shear[1], b.shear[1], 1);
}

/* Applies whichever of several ways to say one thing were given. Returns two that disagree. */
static unsigned apply_ways(struct projection *p, const struct projection *values, unsigned given,
                           unsigned repeated, const unsigned ways[MOST_WAYS]) {
    bool any_is_new = given & ~repeated & (ways[0] | ways[1] | ways[2]);
    unsigned applied = 0;
    for (int i = 0; i < MOST_WAYS; i++) {
        unsigned fields = given & ways[i];
        if (!fields || (any_is_new && !(fields & ~repeated))) {
            continue;
        }
        struct projection before = *p;
        apply_way(p, values, fields);
        if (applied && !show_the_same(&before, p)) {
            return lowest_field(applied & ~repeated ? applied & ~repeated : applied) |
                   lowest_field(fields);
        }
        applied = fields;
    }
    return 0;
}

static unsigned merge(struct projection *p, const struct projection *values, unsigned given,
                      unsigned repeated) {
    static const unsigned perspective_sizes[MOST_WAYS] = {LENS_FOVY, LENS_FOVX, PHYSICAL};
    static const unsigned parallel_sizes[MOST_WAYS] = {LENS_WINDOW, BOX};
    static const unsigned shears[MOST_WAYS] = {STYLED, ANGLED};

    if (!projection_is_parallel(p)) {
        copy_numbers(p, values, given & ~(LENS_FOVY | LENS_FOVX | PHYSICAL));
        return apply_ways(p, values, given, repeated, perspective_sizes);
    }
    copy_numbers(p, values, given & (COMMON | LENS_PLANE));
    p->has_plane = given & LENS_PLANE ? values->has_plane : p->has_plane;
    unsigned conflict = apply_ways(p, values, given, repeated, parallel_sizes);
    return conflict ? conflict : apply_ways(p, values, given, repeated, shears);
}

struct projection_fault projection_apply(struct projection *projection,
                                         const struct projection_edit *edit,
                                         const struct projection *current, double distance) {
    struct projection p = *projection;
    unsigned given = edit->given;
    enum projection_type type = given & LENS_TYPE ? edit->values.type : p.type;
    unsigned foreign = given & ~lens_fields_of_type(type);
    unsigned repeated = current && given & ~COMMON ? repeated_fields(edit, current) : 0;
    if (given & LENS_TYPE && foreign & repeated) {
        /* The old type's document came back with a new type, so what it repeats says nothing. */
        p = *current;
        given &= ~repeated;
    }
    if (given & foreign) {
        return (struct projection_fault){.foreign = given & foreign};
    }
    if (type != p.type) {
        p = with_type(&p, &edit->values, given, distance);
    }
    struct projection merged = p;
    unsigned conflict = merge(&merged, &edit->values, given, 0);
    if (conflict && repeated) {
        merged = p;
        conflict = merge(&merged, &edit->values, given, repeated);
    }
    if (!conflict) {
        *projection = merged;
    }
    return (struct projection_fault){.conflict = conflict};
}

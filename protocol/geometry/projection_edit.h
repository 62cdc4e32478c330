/* A write to a projection: merging, one way of giving the size in place of another, and changes of
 * type. */
#pragma once

#include <stddef.h>

#include "protocol/geometry/projection.h"

/* In the order in which a document shows them. */
enum lens_field {
    LENS_TYPE = 1 << 0,
    LENS_FOVY = 1 << 1,
    LENS_FOVX = 1 << 2,
    LENS_FOCAL_LENGTH = 1 << 3,
    LENS_SENSOR = 1 << 4,
    LENS_FX = 1 << 5,
    LENS_FY = 1 << 6,
    LENS_CX = 1 << 7,
    LENS_CY = 1 << 8,
    LENS_WIDTH = 1 << 9,
    LENS_HEIGHT = 1 << 10,
    LENS_LEFT = 1 << 11,
    LENS_RIGHT = 1 << 12,
    LENS_BOTTOM = 1 << 13,
    LENS_TOP = 1 << 14,
    LENS_ASPECT = 1 << 15,
    LENS_SHIFT = 1 << 16,
    LENS_NEAR = 1 << 17,
    LENS_FAR = 1 << 18,
    LENS_STYLE = 1 << 19,
    LENS_ANGLE = 1 << 20,
    LENS_THETA = 1 << 21,
    LENS_PHI = 1 << 22,
    LENS_PLANE = 1 << 23,
};

enum {
    LENS_FIELD_COUNT = 24,
    LENS_WINDOW = LENS_LEFT | LENS_RIGHT | LENS_BOTTOM | LENS_TOP,
    LENS_PIXELS = LENS_FX | LENS_FY | LENS_CX | LENS_CY | LENS_WIDTH | LENS_HEIGHT,
};

/* Where a field's numbers lie in struct projection. `type` and `style` have none. */
struct lens_field_layout {
    const char *name;
    size_t offset;
    size_t count;
};

/* By bit number. */
extern const struct lens_field_layout lens_fields[LENS_FIELD_COUNT];

/* The layout of the lowest field in a set, which must not be empty. */
static inline const struct lens_field_layout *lens_field(unsigned fields) {
    return &lens_fields[__builtin_ctz(fields)];
}

static inline double *lens_numbers(const struct projection *projection, unsigned field) {
    return (double *)((const char *)projection + lens_field(field)->offset);
}

/* The fields that a type takes, and those that describe this projection. */
unsigned lens_fields_of_type(enum projection_type type);
unsigned lens_fields_in_use(const struct projection *projection);

/* A member of `values` counts only if its bit is in `given`; LENS_PLANE covers `has_plane`. */
struct projection_edit {
    unsigned given;
    struct projection values;
};

/* At most one of these is not 0. */
struct projection_fault {
    unsigned foreign;  /* fields that the type does not take */
    unsigned conflict; /* two fields that disagree */
};

/* Applies the edit to `projection`, for a camera at `distance`, or leaves it alone at a fault.
 * Fields that merely repeat `current`, which may be NULL, give way. The caller checks that the
 * result has a valid frustum. */
struct projection_fault projection_apply(struct projection *projection,
                                         const struct projection_edit *edit,
                                         const struct projection *current, double distance);

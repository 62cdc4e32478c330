/* One update of a camera or view, and what lies between two. */
#pragma once

#include "clients/c/include/camrig.h"
#include "clients/c/value.h"
#include "protocol/base/scene_clock.h"
#include "protocol/geometry/mat4.h"
#include "protocol/geometry/quat.h"

/* What the query of a path says about how to read its matrices. */
struct matrix_layout {
    bool row_major;
    bool left_handed;
    bool flips_y;
};

/* In the caller's axes and clip space, but always column-major. */
struct snapshot {
    uint64_t rev;
    double time;
    double delay;
    bool cut;
    struct scene_clock clock;
    struct vec3 eye;
    struct quat rotation;
    struct camrig_frustum frustum;
    struct mat4 view;
    struct mat4 projection;
};

struct matrix_layout matrix_layout_of(const char *path);

/* Returns false unless the member is an array of `count`. */
bool member_numbers(const struct value *object, const char *key, size_t count, double *values);

/* Returns false for a document that is neither a camera nor a view. */
bool snapshot_read(struct snapshot *snapshot, const struct value *body,
                   struct matrix_layout layout);

struct scene_clock snapshot_read_clock(const struct value *body);

/* The document's `data` as text, or "". */
void snapshot_read_data(char data[CAMRIG_DATA_SIZE], const struct value *body);

/* Fills in the view matrix and the frustum's edges, from the pose, the projection and the depths.
 */
void snapshot_derive(struct snapshot *snapshot, struct matrix_layout layout);

/* What lies `share` of the way from `a` to `b`. The frustum is interpolated as its matrix, which is
 * linear in the head's position: so neighbouring screens meet exactly between updates too. */
struct snapshot snapshot_interpolate(const struct snapshot *a, const struct snapshot *b,
                                     double share, struct matrix_layout layout);

/* Fills in all but `data`. */
void snapshot_to_view(const struct snapshot *snapshot, struct matrix_layout layout,
                      struct camrig_view *view);

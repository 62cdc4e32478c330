/* A pose with a lens: what a camera shows, a preset saves and a key of a path passes through. */
#pragma once

#include "protocol/geometry/pose.h"
#include "protocol/geometry/projection.h"
#include "protocol/geometry/view.h"

struct shot {
    struct pose pose;
    struct projection projection;
};

struct shot shot_default(void);
bool shot_equal(const struct shot *a, const struct shot *b);

/* Whether its matrices are finite and regular, and its record would be accepted as a write. */
bool shot_is_valid(const struct shot *shot);

/* An `aspect` other than 0 replaces the projection's own, unless that would leave no picture. */
struct view shot_view(const struct shot *shot, double aspect);

/* Where a camera may go. `struct limits limits = {0}` allows everything. */
#pragma once

#include "daemon/model/shot.h"
#include "protocol/geometry/globe.h"

enum limit_kind {
    LIMIT_PITCH,
    LIMIT_YAW, /* turning left from `low` to `high`, so [170,-170] is 20 degrees wide */
    LIMIT_DISTANCE,
    LIMIT_FOVY,   /* means nothing to a parallel projection */
    LIMIT_HEIGHT, /* of the eye; only on a globe */
    LIMIT_KINDS
};

struct range {
    bool is_set;
    double low, high;
};

struct box {
    struct vec3 min, max;
};

struct limits {
    struct globe globe; /* whose local vertical the limits and all motion go by */
    struct range ranges[LIMIT_KINDS];
    bool has_box; /* which holds the center */
    struct box box;
};

/* What stays in place when an angle or the distance is clamped. */
enum anchor {
    ANCHOR_CENTER,
    ANCHOR_EYE
};

/* The globe alone does not count. */
bool limits_are_set(const struct limits *limits);
bool limits_equal(const struct limits *a, const struct limits *b);

/* The nearest allowed shot; one that is allowed keeps its bits. `previous` is where the camera
 * comes from, which tells a tilt past the pole from a camera that was hung upside down. */
struct shot limits_clamp(const struct limits *limits, const struct shot *shot,
                         struct angles previous, enum anchor anchor);

bool limits_allow_height(const struct limits *limits, const struct pose *pose);

/* `angles` plus `turn`, which ends at the first limit that it meets however far it would go. */
struct angles limits_turn(const struct limits *limits, struct angles angles, struct angles turn);

/* Whether some yaws are excluded. If so, `*turn` is the way from one yaw to the other that avoids
 * them, which may be the long way. */
bool limits_route_yaw(const struct limits *limits, double from, double to, double *turn);

/* Whether one yaw is at one limit, and the other at the other. */
bool limits_are_opposite_yaws(const struct limits *limits, double a, double b);

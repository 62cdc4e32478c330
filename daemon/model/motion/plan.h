/* How a motion goes, as a pure function of time. A plan never changes, and all the versions of a
 * camera during one motion share it. Only the loop's thread may retain or release one. */
#pragma once

#include "daemon/model/motion/easing.h"
#include "daemon/model/motion/move.h"
#include "daemon/model/motion/path.h"
#include "daemon/model/motion/smoothing.h"
#include "daemon/model/motion/tween.h"

enum motion_type {
    MOTION_NONE,
    MOTION_TRANSITION,
    MOTION_PATH,
    MOTION_DRIVE,
    MOTION_SMOOTHING
};

/* A duration of 0 is no transition. */
struct transition {
    double duration;
    struct easing easing;
};

struct playback {
    const struct path *path;
    double at;   /* the path's time at `start` */
    double rate; /* 0 pauses, and less than that plays backward */
    double start;
};

struct plan {
    unsigned references;
    enum motion_type type;
    double start, end; /* `end` is INFINITY for a loop or a pause */
    /* Where it ends, before any limits; or, if it never does, where it joins its path. */
    struct shot target;

    struct transition transition; /* also of the way to a path */
    struct playback playback;     /* retains its path */
    double dolly;                 /* the camera's at the start, which the transition undoes */
    union {
        struct tween tween;
        struct damper damper;
        struct {
            struct shot origin;
            struct move rates;
        } drive;
    };
};

/* Each returns one reference. A playback starts when the transition to it ends. */
struct plan *plan_transition(const struct shot *from, const struct shot *to,
                             const struct transition *transition, const struct limits *limits,
                             double now);
struct plan *plan_playback(const struct shot *from, const struct playback *playback,
                           const struct transition *transition, const struct limits *limits);
struct plan *plan_drive(const struct shot *from, const struct move *rates,
                        const struct limits *limits, double now);
struct plan *plan_smoothing(const struct damper *damper, double now);

/* Both take NULL. */
const struct plan *plan_retain(const struct plan *plan);
void plan_release(const struct plan *plan);

/* The path's time at `now`. */
double playback_position(const struct playback *playback, double now);

/* Within the limits. Extreme values can make it invalid. */
struct moment plan_at(const struct plan *plan, const struct limits *limits, double now);

/* What remains of its `dolly`. */
double plan_dolly_left(const struct plan *plan, double now);

/* Its target, within the limits. */
struct shot plan_destination(const struct plan *plan, const struct limits *limits);

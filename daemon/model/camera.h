/* A named camera. Like every document it is edited as a copy; document_release() frees it. */
#pragma once

#include "daemon/model/document.h"
#include "daemon/model/idle.h"
#include "daemon/model/lock.h"
#include "daemon/model/motion/plan.h"
#include "daemon/model/turns.h"
#include "protocol/base/scene_clock.h"

/* What a camera says about its motion. A follower in a cluster always has this, but a plan only
 * for a path or a transition. */
struct motion {
    enum motion_type type;
    double start;    /* for a path, the time at which it is at `at` */
    double duration; /* of a transition, or of the whole path */
    char path[NAME_SIZE];
    double at, rate;
    bool loop;
};

struct camera {
    struct document document;
    struct shot shot;
    bool cut; /* the pose jumped on purpose in this version, so nobody may interpolate into it */
    char *source; /* the last writer's name, or NULL */
    char *data;   /* encoded JSON that rides along, or NULL */
    /* Read it with camera_clock(). While it follows a path, this is how it will stand afterwards.
     */
    struct scene_clock clock;

    struct limits limits;
    double smoothing;       /* seconds; 0 for none */
    char preset[NAME_SIZE]; /* the one that it is at or on its way to, or "" */
    struct lock lock;
    bool bars_visitors;
    double turn_seconds;
    struct turns *turns; /* NULL while no visitor has it */
    struct idle idle;

    /* These change only through motion.h. */
    struct motion motion;
    const struct plan *plan; /* or NULL */
    bool is_paused;          /* it has a plan, but stands still until the next write */
    /* On the way to or from a parallel projection, the distance has grown by this many times
     * itself only to flatten the picture (see struct moment). Otherwise 0. */
    double dolly;
    /* Whether its records may say how a transition began, which release 0.1.0 cannot read. */
    bool records_approach;
    /* For callers that wait: the revisions that started the latest motion, and the latest one that
     * ran to its end. */
    uint64_t motion_rev, completed_rev;
};

bool motions_equal(const struct motion *a, const struct motion *b);

/* With the default shot. */
struct camera *camera_create(const char *name);

/* The next version, to edit: the same but for `cut`, which belongs to one change only. */
struct camera *camera_copy(const struct camera *camera);

void camera_set_source(struct camera *camera, const char *source);

struct scene_clock camera_clock(const struct camera *camera);

/* Whether a write that gave `edited` changed nothing. Who wrote, and `cut`, do not count. */
bool camera_is_unchanged(const struct camera *edited, const struct camera *current);

/* Whether somebody has moved it, or begun or ended a motion. A step of one does not count. */
bool camera_was_moved(const struct camera *edited, const struct camera *current);

/* A set of displays that rides on one camera. Like every document it is edited as a copy;
 * document_release() frees it. */
#pragma once

#include "daemon/model/blob.h"
#include "daemon/model/camera.h"
#include "daemon/model/rig/display_set.h"
#include "daemon/model/rig/selection.h"
#include "daemon/model/rig/tracked.h"
#include "daemon/model/world.h"

enum sync_mode {
    SYNC_LATEST,
    SYNC_TIMED,
    SYNC_LOCKSTEP
};

/* All that an alignment changes. */
struct arrangement {
    double aspect;
    bool blend;
    const struct display_set *displays; /* NULL if there is no arrangement */
};

struct rig {
    struct document document;
    char camera[NAME_SIZE];
    bool cut;      /* the views jumped on purpose in this version */
    double scale;  /* world units a metre */
    double aspect; /* of the picture that tiles are cut from; 0 for the camera's */
    struct {
        struct vec3 position;
        struct quat quaternion;
    } head;
    double eye_separation;
    struct tracked_set tracked;
    struct {
        enum sync_mode mode;
        double delay;
        double timeout;
    } sync;
    struct {
        bool pattern;
        bool overlay;
        bool gamma_pattern;
        char marked[NAME_SIZE]; /* the display that shows `mark`; empty for none */
        struct vec2 mark;
        struct selection blackout, identify;
        uint64_t markers; /* tells these markers from earlier ones; 0 for none */
    } show;
    bool blend;
    const struct display_set *displays;
    struct arrangement before_alignment;
};

/* What the views of a rig carry: that of the later change, the rig's or the camera's. */
struct view_stamp {
    uint64_t rev;
    double time;
    bool cut;
};

/* On the camera `main`, with no displays. */
struct rig *rig_create(const char *name);

/* The next version, to edit: the same but for `cut`, which belongs to one change only. */
struct rig *rig_copy(const struct rig *rig);

/* Takes over the reference to `displays`. */
void rig_set_displays(struct rig *rig, const struct display_set *displays);

/* Takes over the reference to its displays. */
void rig_set_before_alignment(struct rig *rig, struct arrangement before);

/* With a new reference to the displays. */
struct arrangement rig_arrangement(const struct rig *rig);

/* Whether a write that gave `edited` changed nothing. `cut` does not count. Displays are
 * the same if the two share their set, which rig_read() sees to. */
bool rig_is_unchanged(const struct rig *edited, const struct rig *current);

/* Whether any of its displays needs more than its view drawn as it is. */
bool rig_has_warps(const struct rig *rig);

/* Visits each stored mesh and map that the rig uses. */
void rig_visit_blobs(const struct rig *rig, blob_visitor *visit, void *context);

/* The first rig, by name, that rides on this camera; or NULL. */
const struct rig *rig_using_camera(const struct world *world, const char *name);

struct mount rig_mount(const struct rig *rig, const struct camera *camera);
struct view_stamp rig_stamp(const struct rig *rig, const struct camera *camera);

/* How far behind the daemon's clock a node draws. */
double rig_delay(const struct rig *rig);

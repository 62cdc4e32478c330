/* A named camera. Like every document it is edited as a copy; document_release() frees it. */
#pragma once

#include "daemon/model/document.h"
#include "daemon/model/shot.h"

struct camera {
    struct document document;
    struct shot shot;
    bool cut;     /* the pose jumped on purpose in this version, so nobody may blend into it */
    char *source; /* the last writer's name, or NULL */
    char *data;   /* encoded JSON that rides along, or NULL */
};

/* With the default shot. */
struct camera *camera_create(const char *name);

/* The next version, to edit: the same but for `cut`, which belongs to one change only. */
struct camera *camera_copy(const struct camera *camera);

void camera_set_source(struct camera *camera, const char *source);

/* Whether a write that gave `edited` changed nothing. Who wrote, and `cut`, do not count. */
bool camera_is_unchanged(const struct camera *edited, const struct camera *current);

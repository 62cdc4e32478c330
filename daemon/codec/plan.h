/* What a camera's record says of its motion, so that another daemon can go on with it. Beside
 * `motion`, the member `approach` says how a transition began: to a shot, or to a path. */
#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/camera.h"

/* The first version of the format that has `approach`. */
enum {
    APPROACH_FORMAT = 2
};

/* Whether the camera's stored and live records have it. */
bool plan_has_approach(const struct document *document);

void plan_emit(struct buffer *out, const struct camera *camera, enum record_form form);

/* The camera has its shot and its limits already. If its path has been deleted, it stays there. */
bool plan_read(const struct reader *record, enum record_form form, const struct world *world,
               struct camera *camera);

#pragma once

#include "daemon/model/camera.h"
#include "protocol/base/buffer.h"
#include "protocol/json/read.h"

/* Applies a write of time, rate, playing and follow_path to a camera that is advanced to `now`. */
bool scene_clock_read(const struct reader *body, double now, struct camera *camera);

/* The `clock` of a record. */
bool scene_clock_read_record(const struct reader *record, struct scene_clock *clock);

/* What a client computes the time from, as `key`. A clock that was never set is written too. */
void scene_clock_emit_as(struct buffer *out, const char *key, const struct camera *camera);

/* The same as `clock`, only if it was set. */
void scene_clock_emit(struct buffer *out, const struct camera *camera);

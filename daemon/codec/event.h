#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/event.h"
#include "daemon/model/motion/path.h"

/* The name, data and time of a POST. A time that has just passed becomes `now`. The caller frees
 * the data, also after a failure. */
bool event_read(const struct reader *body, double now, struct event *event);

/* As callers see an event or a cue. */
void event_emit(struct buffer *out, const struct event *event);

/* Adds the `events` of each of the body's keys, which must have been found to be objects. */
bool path_events_read(const struct reader *body, struct path *path);

/* The `events` of a key, into its open object. `*next` is the first event that is not emitted yet.
 */
void path_events_emit(struct buffer *out, const struct path *path, size_t key, size_t *next);

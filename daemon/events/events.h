/* Reading events. A subscription to them is no topic, since only the newest message of a topic
 * matters: it is a place in the log, from which one peer gets each event once and in order. */
#pragma once

#include "daemon/api/services.h"
#include "daemon/api/target.h"
#include "daemon/events/log.h"

enum {
    EVENTS_MAX_STREAMS = 64 /* of one peer */
};

struct event_stream;

struct events *events_create(struct runtime *runtime);
/* All streams must have been closed. */
void events_destroy(struct events *events);

const struct event_log *events_log(const struct events *events);

/* Sends what the streams have held back, as far as their peers are reading. */
void events_flush(struct events *events);

/* For a URL that was admitted. Sends the first message. */
struct event_stream *event_stream_open(struct events *events, struct peer *peer, const char *url);
void event_stream_close(struct event_stream *stream);

/* A place in the events of one camera. */
struct event_cursor {
    const char *camera;
    double delay;
    uint64_t last;
};

/* Emits the members of the next page into an open object, and moves the cursor. Returns whether the
 * page tells of an event or of a loss. */
bool events_emit_page(struct buffer *out, const struct event_log *log, struct event_cursor *cursor);

#include "daemon/events/events.h"

#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/codec/event.h"
#include "daemon/model/rig/rig.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    PAGE_BYTES = 256 << 10
};

static const double retry_seconds = 0.002;

struct events {
    struct runtime *runtime;
    struct world_observer observer;
    struct event_log log;
    struct list streams;
    struct timer *timer; /* set while a stream is behind */
    struct buffer scratch;
};

enum told {
    TOLD_NOTHING,
    TOLD_GONE,
    TOLD_EVENTS
};

struct event_stream {
    struct peer *peer;
    char *url;
    enum document_kind kind; /* a camera or a rig */
    char name[NAME_SIZE];
    uint64_t last;
    enum told told;
    double told_delay;
    struct list link;
};

bool events_emit_page(struct buffer *out, const struct event_log *log,
                      struct event_cursor *cursor) {
    size_t end = out->length + PAGE_BYTES;
    size_t next = event_log_find_after(log, cursor->last);
    bool has_events = false;
    bool has_missed = false;
    emit_number(out, "delay", cursor->delay);
    emit_array_begin(out, "events");
    for (; next < event_log_count(log) && out->length < end; next++) {
        const struct event *event = event_log_at(log, next);
        cursor->last = event->id;
        if (strcmp(event->camera, cursor->camera) != 0) {
            continue;
        }
        if (event_is_dropped(event)) {
            has_missed = true;
        } else {
            has_events = true;
            event_emit(out, event);
        }
    }
    emit_array_end(out);
    emit_integer(out, "last", cursor->last);
    emit_bool(out, "missed", has_missed);
    emit_bool(out, "more", next < event_log_count(log));
    return has_events || has_missed;
}

/* Leaves the camera NULL if the stream's subject is not there. */
static struct event_cursor find_cursor(const struct world *world,
                                       const struct event_stream *stream) {
    struct event_cursor cursor = {.last = stream->last};
    const struct document *subject = world_find(world, stream->kind, stream->name);
    if (subject && subject->kind == DOCUMENT_RIG) {
        cursor.camera = ((const struct rig *)subject)->camera;
        cursor.delay = rig_delay((const struct rig *)subject);
    } else if (subject) {
        cursor.camera = subject->name;
    }
    return cursor;
}

static void retry_soon(struct events *events) {
    if (!timer_is_set(events->timer)) {
        timer_once(events->timer, retry_seconds);
    }
}

static void flush_stream(struct events *events, struct event_stream *stream) {
    uint64_t newest = event_log_last_id(&events->log);
    struct event_cursor cursor = find_cursor(events->runtime->world, stream);
    enum told telling = cursor.camera ? TOLD_EVENTS : TOLD_GONE;
    bool is_news = telling != stream->told || cursor.delay != stream->told_delay;
    if (!is_news && (!cursor.camera || stream->last >= newest)) {
        return;
    }
    if (stream->peer->congested) {
        retry_soon(events);
        return;
    }
    struct buffer *out = &events->scratch;
    out->length = 0;
    emit_object_begin(out, NULL);
    emit_string(out, "type", cursor.camera ? "update" : "gone");
    emit_string(out, "path", stream->url);
    if (cursor.camera) {
        emit_object_begin(out, "body");
        is_news |= events_emit_page(out, &events->log, &cursor);
        emit_object_end(out);
    }
    emit_object_end(out);
    stream->last = cursor.last;
    stream->told = telling;
    stream->told_delay = cursor.delay;
    if (is_news) {
        struct message *message = message_create(out->data, out->length);
        stream->peer->send(stream->peer, message);
        message_release(message);
        events->runtime->metrics.updates++;
    }
    if (cursor.camera && stream->last < newest) {
        retry_soon(events);
    }
}

void events_flush(struct events *events) {
    list_for_each (link, &events->streams) {
        flush_stream(events, CONTAINER_OF(link, struct event_stream, link));
    }
}

static void on_timer(void *context) {
    events_flush(context);
}

/* Whether a stream may have to tell of it. */
static bool changes_subject(const struct change *change) {
    enum document_kind kind = change_subject(change)->kind;
    if (!change->before || !change->after) {
        return kind == DOCUMENT_CAMERA || kind == DOCUMENT_RIG;
    }
    return kind == DOCUMENT_RIG && rig_delay((const struct rig *)change->before) !=
                                       rig_delay((const struct rig *)change->after);
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct events *events = CONTAINER_OF(observer, struct events, observer);
    bool is_news = event_log_update(&events->log, commit);
    for (size_t i = 0; !is_news && i < commit->count; i++) {
        is_news = changes_subject(&commit->changes[i]);
    }
    if (is_news) {
        events_flush(events);
    }
}

struct events *events_create(struct runtime *runtime) {
    struct events *events = must_alloc(sizeof *events);
    events->runtime = runtime;
    events->timer = timer_new(runtime->loop, on_timer, events);
    event_log_init(&events->log, runtime->world);
    list_init(&events->streams);
    events->observer.committed = on_commit;
    world_observe(runtime->world, &events->observer);
    return events;
}

void events_destroy(struct events *events) {
    if (events) {
        list_remove(&events->observer.link);
        timer_destroy(events->timer);
        event_log_finish(&events->log);
        buffer_finish(&events->scratch);
        free(events);
    }
}

const struct event_log *events_log(const struct events *events) {
    return &events->log;
}

struct event_stream *event_stream_open(struct events *events, struct peer *peer, const char *url) {
    struct target target;
    target_parse(&target, METHOD_GET, url, NULL, &(struct problem){0});
    struct event_stream *stream = must_alloc(sizeof *stream);
    stream->peer = peer;
    stream->url = must_copy_text(url);
    stream->kind = target.route->kind;
    name_copy(stream->name, target.name);
    stream->last =
        target.options.has_after ? target.options.after : event_log_last_id(&events->log);
    target_finish(&target);
    peer->event_streams++;
    list_append(&events->streams, &stream->link);
    flush_stream(events, stream);
    return stream;
}

void event_stream_close(struct event_stream *stream) {
    stream->peer->event_streams--;
    list_remove(&stream->link);
    free(stream->url);
    free(stream);
}

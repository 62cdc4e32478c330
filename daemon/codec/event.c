#include "daemon/codec/event.h"

#include <stdlib.h>

#include "protocol/json/emit.h"

enum {
    PATH_MAX_EVENTS = 1000,
    PATH_MAX_EVENT_BYTES = 64 << 10,
};

/* A time that is further back was most likely meant as a number of seconds from now. */
static const double most_late = 60;
static const double most_ahead = 366 * 86400;

static bool read_content(const struct reader *reader, char name[NAME_SIZE], char **data) {
    return read_require(reader, "name") && read_name(reader, "name", name) &&
           document_read_data(reader, data);
}

bool event_read(const struct reader *body, double now, struct event *event) {
    double after = 0;
    if (!read_only(body, (const char *const[]){"name", "data", "time", "in", NULL}) ||
        !read_content(body, event->name, &event->data) ||
        !read_between(body, "in", 0, most_ahead, &after)) {
        return false;
    }
    if (read_member(body, "time") && read_member(body, "in")) {
        return read_refuse(body, PROBLEM_CONTRADICTION, "in",
                           "disagrees with time; leave one of them out");
    }
    double time = now + after;
    if (!read_number(body, "time", &time)) {
        return false;
    }
    if (time < now - most_late || time > now + most_ahead) {
        return read_refuse(body, PROBLEM_INVALID_VALUE, "time",
                           "is %.16g, but must be within a year from the daemon's time, which is "
                           "%.3f; `in` takes seconds from now",
                           time, now);
    }
    event->time = fmax(time, now);
    return true;
}

static void emit_path_and_data(struct buffer *out, const struct event *event) {
    if (event->path[0]) {
        emit_string(out, "path", event->path);
    }
    emit_data(out, event->data);
}

void event_emit(struct buffer *out, const struct event *event) {
    emit_object_begin(out, NULL);
    if (event->document.kind == DOCUMENT_EVENT) {
        emit_integer(out, "id", event->id);
    }
    emit_string(out, "name", event->name);
    emit_number(out, "time", event->time);
    emit_path_and_data(out, event);
    emit_object_end(out);
}

static bool read_key_event(const json_t *value, size_t key, struct path *path,
                           struct problem *problem) {
    struct path_event event = {.key = key};
    struct reader reader;
    if (!json_is_object(value)) {
        return problem_set(problem, PROBLEM_WRONG_TYPE, NULL, "an event must be an object");
    }
    bool is_valid = reader_init(&reader, value, problem) &&
                    read_only(&reader, (const char *const[]){"name", "data", NULL}) &&
                    read_content(&reader, event.name, &event.data);
    if (is_valid) {
        path_add_event(path, &event);
    }
    free(event.data);
    if (path->event_count > PATH_MAX_EVENTS || path->event_bytes > PATH_MAX_EVENT_BYTES) {
        return problem_set(problem, PROBLEM_LIMIT, NULL,
                           "a path can have %d events, with %d KiB of data together",
                           PATH_MAX_EVENTS, PATH_MAX_EVENT_BYTES >> 10);
    }
    return is_valid;
}

bool path_events_read(const struct reader *body, struct path *path) {
    for (size_t key = 0; key < path->key_count; key++) {
        struct reader reader;
        const json_t *events = NULL;
        bool is_valid =
            reader_init(&reader, json_array_get(read_member(body, "keys"), key), body->problem) &&
            read_array(&reader, "events", PATH_MAX_EVENTS, &events);
        for (size_t i = 0; is_valid && i < json_array_size(events); i++) {
            is_valid = read_key_event(json_array_get(events, i), key, path, body->problem) ||
                       problem_within(body->problem, "events[%zu]", i);
        }
        if (!is_valid) {
            return problem_within(body->problem, "keys[%zu]", key);
        }
    }
    return true;
}

void path_events_emit(struct buffer *out, const struct path *path, size_t key, size_t *next) {
    if (*next == path->event_count || path->events[*next].key != key) {
        return;
    }
    emit_array_begin(out, "events");
    for (; *next < path->event_count && path->events[*next].key == key; ++*next) {
        emit_object_begin(out, NULL);
        emit_string(out, "name", path->events[*next].name);
        emit_data(out, path->events[*next].data);
        emit_object_end(out);
    }
    emit_array_end(out);
}

/* `name` and `time` are those of the document, so the event's own are `event` and `due`. */
static void emit_record(struct buffer *out, const struct document *document,
                        enum record_form form) {
    (void)form;
    const struct event *event = (const struct event *)document;
    emit_string(out, "camera", event->camera);
    emit_number(out, "due", event->time);
    if (!event_is_dropped(event)) {
        emit_string(out, "event", event->name);
    }
    emit_path_and_data(out, event);
}

static struct document *read_record(const struct reader *record, const char *name,
                                    enum document_kind kind) {
    struct event read = {0};
    bool is_valid = read_name(record, "camera", read.camera) &&
                    read_number(record, "due", &read.time) &&
                    read_name(record, "event", read.name) && read_name(record, "path", read.path) &&
                    document_read_data(record, &read.data);
    struct event *event = is_valid ? event_create(kind, strtoull(name, NULL, 10), &read) : NULL;
    free(read.data);
    return event ? &event->document : NULL;
}

static struct document *read_event(const struct reader *record, const char *name,
                                   enum record_form form, const struct world *world) {
    (void)form;
    (void)world;
    return read_record(record, name, DOCUMENT_EVENT);
}

static struct document *read_cue(const struct reader *record, const char *name,
                                 enum record_form form, const struct world *world) {
    (void)form;
    (void)world;
    return read_record(record, name, DOCUMENT_CUE);
}

const struct codec event_codec = {emit_record, read_event};
const struct codec cue_codec = {emit_record, read_cue};

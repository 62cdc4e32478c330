#include "daemon/codec/path.h"

#include <stdlib.h>

#include "daemon/codec/camera.h"
#include "daemon/codec/event.h"
#include "daemon/codec/globe.h"
#include "daemon/codec/motion.h"
#include "daemon/codec/pose.h"
#include "daemon/codec/preset.h"
#include "daemon/codec/shot.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static const char *const own_fields[] = {"keys", "loop", "even_speed", "globe", "duration", NULL};
static const char *const key_fields[] = {"time", "preset", "label", "pause", "events", NULL};

/* Keys closer than the clock can tell apart would only give absurd velocities. */
static const double least_interval = 1e-6;

/* A write, or a record if `is_record`. */
struct source {
    struct path_write write;
    bool is_record;
    enum record_form form;
    struct globe globe;
};

/* Whether the key is one that GET gave, edited or not. Its projection then lacks only the members
 * that are at their defaults, and must not inherit those. */
static bool was_read_back(const struct reader *key) {
    const json_t *projection = read_member(key, "projection");
    return read_member(key, "eye") && read_member(key, "center") && read_member(key, "distance") &&
           read_member(key, "quaternion") && json_object_get(projection, "type") &&
           json_object_get(projection, "near");
}

static int compare_times(const void *a, const void *b) {
    double first = ((const struct path_key *)a)->time;
    double second = ((const struct path_key *)b)->time;
    return (first > second) - (first < second);
}

/* The shot that a key had when it was read, or NULL. Its time finds it even if keys before it were
 * added or removed. */
static const struct shot *find_seen(const struct path_write *write, const struct path_key *key,
                                    size_t index) {
    const struct path *path =
        document_read_origin(write->body, write->world, DOCUMENT_PATH, write->current);
    if (!path) {
        return NULL;
    }
    const struct path_key *seen =
        bsearch(key, path->keys, path->key_count, sizeof *key, compare_times);
    return seen ? &seen->shot : index < path->key_count ? &path->keys[index].shot : NULL;
}

/* The key has its time, and the shot of the key before. */
static bool read_written_shot(const struct source *source, const struct reader *key, size_t index,
                              struct path_key *written) {
    const struct path_write *write = &source->write;
    struct shot *shot = &written->shot;
    const struct preset *preset = NULL;
    bool preset_came_along = read_member(key, "rev") && was_read_back(key);
    if (read_member(key, "preset") && !preset_came_along) {
        if (!preset_find(key, write->world, &preset)) {
            return false;
        }
        *shot = preset->shot;
    }
    const struct shot *seen = NULL;
    if (was_read_back(key)) {
        seen = find_seen(write, written, index);
        *shot = (struct shot){seen ? seen->pose : shot->pose, projection_default()};
    }
    return shot_read(key, write->axes, &source->globe, seen, shot);
}

static bool read_recorded_shot(const struct reader *key, enum record_form form, struct shot *shot) {
    struct projection inherited = shot->projection;
    if (!shot_read_record(key, form, shot)) {
        return false;
    }
    if (!read_member(key, "projection")) {
        shot->projection = inherited;
    }
    return shot_is_valid(shot) ||
           read_refuse(key, PROBLEM_INVALID_VALUE, "distance", "makes the matrices overflow");
}

/* The whole document of a camera or a preset can be a key; what a key does not hold is passed
 * over. */
static bool check_names(const struct reader *key) {
    static const char *const document_fields[] = {"name", "order", "rev", CAMERA_FIELD_NAMES, NULL};
    const char *const *others = read_member(key, "rev") ? document_fields : NULL;
    return read_only_any(key, (const char *const *const[]){shot_fields, key_fields, others, NULL});
}

static bool read_pause(const struct reader *reader, struct path_key *key) {
    if (!read_between(reader, "pause", 0, MOTION_LONGEST - key->time, &key->pause)) {
        return false;
    }
    return key->pause == 0 || key->pause >= least_interval ||
           read_refuse(reader, PROBLEM_INVALID_VALUE, "pause", "must be 0, or at least %g",
                       least_interval);
}

/* The label of a whole document, which has `rev`, is not the key's. */
static bool read_label(const struct reader *reader, struct path_key *key) {
    const char *label = "";
    if (read_member(reader, "rev") || read_is_null(reader, "label")) {
        return true;
    }
    if (!read_string(reader, "label", &label)) {
        return false;
    }
    if (strlen(label) >= sizeof key->label) {
        return read_refuse(reader, PROBLEM_LIMIT, "label", "takes %zu bytes; the limit is %zu",
                           strlen(label), sizeof key->label - 1);
    }
    memcpy(key->label, label, strlen(label) + 1);
    return true;
}

static bool read_key(const struct source *source, const json_t *value, struct path_key *keys,
                     size_t index) {
    struct path_key *key = &keys[index];
    struct reader reader;
    if (!json_is_object(value)) {
        return problem_set(source->write.body->problem, PROBLEM_WRONG_TYPE, NULL,
                           "a key must be an object");
    }
    if (!reader_init(&reader, value, source->write.body->problem) || !check_names(&reader) ||
        !read_require(&reader, "time") ||
        !read_between(&reader, "time", 0, MOTION_LONGEST, &key->time) ||
        !read_pause(&reader, key) || !read_label(&reader, key)) {
        return false;
    }
    if (index > 0 && key->time < key[-1].time + least_interval) {
        return read_refuse(&reader, PROBLEM_INVALID_VALUE, "time",
                           "is %g, but must be later than the key before, at %g", key->time,
                           key[-1].time);
    }
    if (index > 0 && key->time < key[-1].time + key[-1].pause + least_interval) {
        return read_refuse(&reader, PROBLEM_INVALID_VALUE, "time",
                           "is %g, but the key before pauses until %g", key->time,
                           key[-1].time + key[-1].pause);
    }
    key->shot = index > 0 ? key[-1].shot : shot_default();
    return source->is_record && !(source->form == RECORD_BACKUP && read_member(&reader, "preset"))
               ? read_recorded_shot(&reader, source->form, &key->shot)
               : read_written_shot(source, &reader, index, key);
}

/* An array for the caller to free, or NULL. */
static struct path_key *read_keys(const struct source *source, size_t *count) {
    const struct reader *body = source->write.body;
    const json_t *values = NULL;
    if (!read_require(body, "keys") || !read_array(body, "keys", PATH_MAX_KEYS, &values)) {
        return NULL;
    }
    *count = json_array_size(values);
    if (*count < 2) {
        read_refuse(body, PROBLEM_INVALID_VALUE, "keys", "must hold two keys at least");
        return NULL;
    }
    struct path_key *keys = must_alloc(*count * sizeof *keys);
    for (size_t i = 0; i < *count; i++) {
        if (!read_key(source, json_array_get(values, i), keys, i)) {
            problem_within(body->problem, "keys[%zu]", i);
            free(keys);
            return NULL;
        }
    }
    return keys;
}

/* Unless the path says, it is that of the first key that has one, by itself or from its preset. */
static bool find_globe(struct source *source) {
    const struct reader *body = source->write.body;
    const json_t *keys = read_member(body, "keys");
    for (size_t i = 0; i < json_array_size(keys) && !globe_is_set(&source->globe); i++) {
        struct reader key = {.object = json_array_get(keys, i), .problem = body->problem};
        const char *name = json_string_value(json_object_get(key.object, "preset"));
        const struct document *preset =
            name ? world_find(source->write.world, DOCUMENT_PRESET, name) : NULL;
        if (preset) {
            source->globe = ((const struct preset *)preset)->globe;
        }
        if (json_is_object(key.object) && !globe_read_or_assume(&key, &source->globe)) {
            return problem_within(body->problem, "keys[%zu]", i);
        }
    }
    return globe_read(body, &source->globe);
}

static struct path *read_path(struct source *source, const char *name) {
    const struct reader *body = source->write.body;
    const struct path *base = source->write.replaces ? NULL : source->write.current;
    bool loop = base && base->loop;
    bool even_speed = base && base->even_speed;
    source->globe = base ? base->globe : (struct globe){0};
    if (!read_only_any(body,
                       (const char *const *const[]){own_fields, document_header_fields, NULL}) ||
        !read_bool(body, "loop", &loop) || !read_bool(body, "even_speed", &even_speed) ||
        !find_globe(source)) {
        return NULL;
    }
    size_t count = base ? base->key_count : 0;
    struct path_key *keys = base && !read_member(body, "keys")
                                ? must_copy(base->keys, count * sizeof *keys)
                                : read_keys(source, &count);
    if (!keys) {
        return NULL;
    }
    struct path *path = path_create(name, keys, count, loop, even_speed, &source->globe);
    path->document.label = base ? must_copy_text(base->document.label) : NULL;
    if (!read_member(body, "keys")) {
        for (size_t i = 0; base && i < base->event_count; i++) {
            path_add_event(path, &base->events[i]);
        }
    } else if (!path_events_read(body, path)) {
        document_release(&path->document);
        return NULL;
    }
    return path;
}

struct path *path_read(const struct path_write *write, const char *name) {
    struct path *path = read_path(&(struct source){.write = *write}, name);
    if (path && !document_read_label(write->body, &path->document)) {
        document_release(&path->document);
        return NULL;
    }
    return path;
}

/* A record leaves out a projection that repeats, which is nearly half of a long path. */
static void emit_members(struct buffer *out, const struct path *path, enum world_axes axes,
                         bool is_record) {
    emit_bool(out, "loop", path->loop);
    emit_bool(out, "even_speed", path->even_speed);
    globe_emit(out, &path->globe);
    emit_array_begin(out, "keys");
    size_t next_event = 0;
    for (const struct path_key *key = path->keys; key < path->keys + path->key_count; key++) {
        emit_object_begin(out, NULL);
        emit_number(out, "time", key->time);
        if (key->label[0]) {
            emit_string(out, "label", key->label);
        }
        if (key->pause > 0) {
            emit_number(out, "pause", key->pause);
        }
        path_events_emit(out, path, (size_t)(key - path->keys), &next_event);
        if (!is_record) {
            shot_emit(out, &key->shot, axes, &path->globe);
        } else if (key > path->keys &&
                   projection_equal(&key->shot.projection, &key[-1].shot.projection)) {
            pose_emit_record(out, &key->shot.pose);
        } else {
            shot_emit_record(out, &key->shot);
        }
        emit_object_end(out);
    }
    emit_array_end(out);
}

void path_emit(struct buffer *out, const struct path *path, enum world_axes axes) {
    document_emit_header(out, &path->document);
    emit_number(out, "duration", path->duration);
    emit_members(out, path, axes, false);
}

static void emit_record(struct buffer *out, const struct document *document,
                        enum record_form form) {
    (void)form;
    emit_members(out, (const struct path *)document, AXES_Y_UP, true);
}

static struct document *read_record(const struct reader *record, const char *name,
                                    enum record_form form, const struct world *world) {
    struct source source = {.write = {.body = record, .world = world, .replaces = true},
                            .is_record = true,
                            .form = form};
    struct path *path = read_path(&source, name);
    return path ? &path->document : NULL;
}

const struct codec path_codec = {emit_record, read_record};

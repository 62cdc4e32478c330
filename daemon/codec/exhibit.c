#include "daemon/codec/exhibit.h"

#include <stdio.h>
#include <stdlib.h>

#include "daemon/codec/motion.h"
#include "daemon/model/preset.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static const struct idle default_idle = {.after = 60, .transition = 5};
static const double shortest_wait = 0.1;
static const double longest_turn = 3600;

/* In the order of enum mover. */
static const char *const mover_names[] = {"operator", "visitor", "idle", NULL};

bool visitors_read(const struct reader *body, bool *bars_visitors) {
    bool admits = !*bars_visitors;
    if (read_is_null(body, "visitors")) {
        admits = true;
    } else if (!read_bool(body, "visitors", &admits)) {
        return false;
    }
    *bars_visitors = !admits;
    return true;
}

bool document_bars_visitors(const struct document *document) {
    if (document->kind == DOCUMENT_CAMERA) {
        return ((const struct camera *)document)->bars_visitors;
    }
    return document->kind == DOCUMENT_PRESET && ((const struct preset *)document)->bars_visitors;
}

void visitors_emit(struct buffer *out, const struct document *document) {
    if (document_bars_visitors(document)) {
        emit_bool(out, "visitors", false);
    }
}

/* A target of one kind takes the place of one of the other. `world` is NULL if it need not exist.
 */
static bool read_target(const struct reader *given, const struct world *world, struct idle *idle) {
    bool has_path = read_member(given, "path") && !read_is_null(given, "path");
    bool has_preset = read_member(given, "preset") && !read_is_null(given, "preset");
    if (has_path && has_preset) {
        return read_refuse(given, PROBLEM_CONTRADICTION, "preset",
                           "disagrees with path; leave one of them out");
    }
    if (!has_path && !has_preset) {
        return (*idle->target && !read_is_null(given, document_singular(idle->kind))) ||
               read_refuse(given, PROBLEM_MISSING_FIELD, NULL,
                           "needs a path or a preset; \"idle\":null turns it off");
    }
    idle->kind = has_path ? DOCUMENT_PATH : DOCUMENT_PRESET;
    const char *key = document_singular(idle->kind);
    return read_name(given, key, idle->target) &&
           (!world || world_find(world, idle->kind, idle->target) ||
            read_refuse(given, PROBLEM_NOT_FOUND, key, "is \"%s\", but there is no such %s",
                        idle->target, key));
}

/* OSC can send false more easily than null. */
static bool read_idle(const struct reader *body, const struct world *world, struct idle *idle) {
    static const char *const known[] = {"after", "path", "preset", "transition", "moved_by", NULL};
    const json_t *value = read_member(body, "idle");
    if (!value) {
        return true;
    }
    if (json_is_null(value) || json_is_false(value)) {
        *idle = (struct idle){0};
        return true;
    }
    if (!idle_is_set(idle)) {
        *idle = default_idle;
    }
    struct reader given;
    return read_object(body, "idle", &given) && read_only(&given, known) &&
           read_between(&given, "after", shortest_wait, MOTION_LONGEST, &idle->after) &&
           read_between(&given, "transition", 0, MOTION_LONGEST, &idle->transition) &&
           read_target(&given, world, idle);
}

static bool read_visitor_settings(const struct reader *body, struct camera *camera) {
    if (read_is_null(body, "turn_seconds")) {
        camera->turn_seconds = TURN_DEFAULT_SECONDS;
    } else if (!read_between(body, "turn_seconds", shortest_wait, longest_turn,
                             &camera->turn_seconds)) {
        return false;
    }
    return visitors_read(body, &camera->bars_visitors);
}

bool exhibit_read(const struct camera_write *write, struct camera *camera) {
    struct idle idle = camera->idle;
    if (write->replaces) {
        idle = (struct idle){0};
        camera->bars_visitors = false;
        camera->turn_seconds = TURN_DEFAULT_SECONDS;
    }
    if (!read_visitor_settings(write->body, camera) ||
        !read_idle(write->body, write->world, &idle)) {
        return false;
    }
    if (idle_is_set(&idle)) {
        idle.mover = camera->idle.mover;
    } else {
        camera_wake(camera, write->now);
    }
    camera->idle = idle;
    if (camera->bars_visitors) {
        free(camera->turns);
        camera->turns = NULL;
    }
    return true;
}

static bool read_turns(const struct reader *record, struct camera *camera) {
    struct reader given;
    const char *holder = "";
    const json_t *waiting = NULL;
    if (!read_member(record, "turns")) {
        return true;
    }
    struct turns *turns = camera->turns = must_alloc(sizeof *turns);
    if (!read_object(record, "turns", &given) || !read_string(&given, "holder", &holder) ||
        !read_number(&given, "since", &turns->since) ||
        !read_number(&given, "expires", &turns->expires) ||
        !read_number(&given, "ends", &turns->ends) ||
        !read_array(&given, "waiting", TURNS_MAX_WAITING, &waiting)) {
        return false;
    }
    snprintf(turns->holder, VISITOR_NAME_SIZE, "%s", holder);
    turns->waiting_count = json_array_size(waiting);
    for (size_t i = 0; i < turns->waiting_count; i++) {
        const char *name = json_string_value(json_array_get(waiting, i));
        snprintf(turns->waiting[i], VISITOR_NAME_SIZE, "%s", name ? name : "");
    }
    return true;
}

static bool read_mover(const struct reader *record, struct idle *idle) {
    struct reader given;
    int mover = MOVER_OPERATOR;
    if (idle_is_set(idle) && !(read_object(record, "idle", &given) &&
                               read_choice(&given, "moved_by", mover_names, &mover))) {
        return false;
    }
    idle->mover = mover;
    return true;
}

/* A store whose idle path was damaged must still give back the camera. */
bool exhibit_read_record(const struct reader *record, enum record_form form,
                         const struct world *world, struct camera *camera) {
    return read_visitor_settings(record, camera) &&
           read_idle(record, form == RECORD_BACKUP ? world : NULL, &camera->idle) &&
           read_mover(record, &camera->idle) &&
           (form == RECORD_BACKUP || read_turns(record, camera));
}

static void emit_turns(struct buffer *out, const struct turns *turns) {
    emit_object_begin(out, "turns");
    emit_string(out, "holder", turns->holder);
    emit_number(out, "since", turns->since);
    emit_number(out, "expires", turns->expires);
    if (turns->waiting_count > 0) {
        emit_number(out, "ends", turns->ends);
    }
    emit_array_begin(out, "waiting");
    for (size_t i = 0; i < turns->waiting_count; i++) {
        emit_string(out, NULL, turns->waiting[i]);
    }
    emit_array_end(out);
    emit_object_end(out);
}

void exhibit_emit(struct buffer *out, const struct camera *camera, enum record_form form) {
    const struct idle *idle = &camera->idle;
    visitors_emit(out, &camera->document);
    if (camera->turn_seconds != TURN_DEFAULT_SECONDS) {
        emit_number(out, "turn_seconds", camera->turn_seconds);
    }
    if (camera->turns && form != RECORD_BACKUP) {
        emit_turns(out, camera->turns);
    }
    if (idle_is_set(idle)) {
        emit_object_begin(out, "idle");
        emit_number(out, "after", idle->after);
        emit_string(out, document_singular(idle->kind), idle->target);
        emit_number(out, "transition", idle->transition);
        emit_string(out, "moved_by", mover_names[idle->mover]);
        emit_object_end(out);
    }
}

bool exhibit_is_used(const struct document *document) {
    const struct camera *camera = (const struct camera *)document;
    return camera->bars_visitors || camera->turn_seconds != TURN_DEFAULT_SECONDS ||
           idle_is_set(&camera->idle);
}

bool exhibit_has_turns(const struct document *camera) {
    return ((const struct camera *)camera)->turns != NULL;
}

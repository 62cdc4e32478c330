#include "daemon/codec/camera.h"

#include <stdlib.h>

#include "daemon/codec/exhibit.h"
#include "daemon/codec/limits.h"
#include "daemon/codec/motion.h"
#include "daemon/codec/plan.h"
#include "daemon/codec/preset.h"
#include "daemon/codec/scene_clock.h"
#include "daemon/codec/shot.h"
#include "protocol/json/emit.h"
#include "protocol/json/parse.h"

static const double most_smoothing = 60;

/* Those that are computed say nothing, but a write may be a document that was read, also a
 * preset's. */
static const char *const written_fields[] = {CAMERA_FIELD_NAMES, "transition", "order", NULL};

/* Whether the write is a document that was read, edited or not. */
static bool was_read_back(const struct reader *body) {
    return read_member(body, "rev") || read_member(body, "view_matrix");
}

/* `data`, `limits` and `smoothing`, which writes and records have in common. `limits` are those
 * that the body edits. */
static bool read_settings(const struct reader *body, enum world_axes axes, struct limits limits,
                          struct camera *camera) {
    if (read_is_null(body, "smoothing")) {
        camera->smoothing = 0;
    } else if (!read_between(body, "smoothing", 0, most_smoothing, &camera->smoothing)) {
        return false;
    }
    if (!document_read_data(body, &camera->data) || !limits_read(body, axes, &limits)) {
        return false;
    }
    camera_set_limits(camera, &limits);
    return shot_is_valid(&camera->shot) ||
           read_refuse(body, PROBLEM_INVALID_VALUE, "limits",
                       "leave the camera no place where its matrices are usable");
}

/* The limits stay until the write has its own, since setting the same ones anew would clamp. */
static void reset_settings(struct camera *camera) {
    free(camera->document.label);
    free(camera->data);
    camera->document.label = NULL;
    camera->data = NULL;
    camera->smoothing = 0;
}

/* Whether the write was read from this camera during the motion that is still running. */
static bool shows_motion_of(const struct reader *body, const struct camera *camera) {
    const json_t *start = json_object_get(read_member(body, "motion"), "start");
    return camera->plan && json_number_value(start) == camera->motion.start;
}

/* The shot that the writer of a document saw in `camera`. A motion has gone on since, but it is a
 * function of time, and the document says when it was read. */
static struct shot shot_as_read(const struct reader *body, const struct camera *camera) {
    double time = json_number_value(read_member(body, "time"));
    if (!shows_motion_of(body, camera) || time < camera->plan->start ||
        time >= camera->document.time) {
        return camera->shot;
    }
    struct moment moment = plan_at(camera->plan, &camera->limits, time);
    struct shot shot = moment_shot(&moment);
    return shot_is_valid(&shot) ? shot : camera->shot;
}

static const struct camera *find_origin(const struct camera_write *write) {
    return document_read_origin(write->body, write->world, DOCUMENT_CAMERA, write->current);
}

/* Whether the write is a document whose pose and lens are as the camera showed them. */
static bool echoes_shot(const struct camera_write *write) {
    const struct camera *current = write->current;
    if (!current || !was_read_back(write->body) || !shot_is_given(write->body)) {
        return false;
    }
    struct shot seen =
        find_origin(write) == current ? shot_as_read(write->body, current) : current->shot;
    struct shot shot = seen;
    return shot_read(write->body, write->axes, &current->limits.globe, &seen, &shot) &&
           shot_equal(&shot, &seen);
}

/* A document's `cut` is an edit only if the camera is known not to have shown one. */
static bool cut_came_along(const struct camera_write *write) {
    const struct camera *current = write->current;
    if (!was_read_back(write->body)) {
        return false;
    }
    if (!current || current->cut) {
        return true;
    }
    /* A motion may begin with a cut. */
    bool is_later_step =
        shows_motion_of(write->body, current) &&
        json_number_value(read_member(write->body, "rev")) > (double)current->motion_rev;
    return !is_later_step && document_differs_from_read(write->body, &current->document);
}

/* Whether a document may name the preset only because it was read before that changed or went. */
static bool predates_preset(const struct camera_write *write, const char *name) {
    const struct document *preset = world_find(write->world, DOCUMENT_PRESET, name);
    double rev = json_number_value(read_member(write->body, "rev"));
    return write->current && document_differs_from_read(write->body, &write->current->document) &&
           (!preset || (double)preset->rev > rev);
}

/* Leaves `*preset` NULL if the write names none, or one that merely came along with a pose. */
static bool find_recalled(const struct camera_write *write, bool gives_shot,
                          const struct preset **preset) {
    const struct reader *body = write->body;
    char name[NAME_SIZE] = "";
    if (!read_member(body, "preset") || read_is_null(body, "preset")) {
        return true;
    }
    if (!read_name(body, "preset", name)) {
        return false;
    }
    bool is_active = write->current && strcmp(name, write->current->preset) == 0;
    bool came_along = was_read_back(body) ? is_active || gives_shot || predates_preset(write, name)
                                          : is_active && gives_shot && !write->replaces;
    return came_along || preset_find(body, write->world, preset);
}

/* A write that turns the camera about its eye is clamped about the eye too. */
static enum anchor anchor_of(const struct reader *body, const struct shot *base,
                             const struct shot *shot) {
    bool keeps_center =
        read_member(body, "center") || vec3_equal(base->pose.center, shot->pose.center);
    return keeps_center ? ANCHOR_CENTER : ANCHOR_EYE;
}

/* The write's own `data` replaces everything, unless it came along in a document. */
static bool recall_data(const struct reader *body, const struct preset *preset,
                        struct camera *camera) {
    if (!preset || !preset->data || (read_member(body, "data") && !was_read_back(body))) {
        return true;
    }
    json_t *patch = parse_json(preset->data, strlen(preset->data), body->problem);
    bool merged = patch && document_merge_data(body, patch, &camera->data);
    json_decref(patch);
    return merged;
}

static bool refuse_clock(const struct reader *body) {
    return !read_member(body, "clock") || was_read_back(body) ||
           read_refuse(body, PROBLEM_INVALID_VALUE, "clock",
                       "is changed with PATCH /v1/cameras/NAME/clock");
}

static bool read_destination(const struct camera_write *write, struct approach *approach,
                             struct camera *camera) {
    const struct reader *body = write->body;
    bool is_echo = echoes_shot(write);
    bool gives_shot = shot_is_given(body) && !is_echo;
    const struct preset *preset = NULL;
    if (!find_recalled(write, gives_shot, &preset) || !recall_data(body, preset, camera)) {
        return false;
    }
    if (!preset && !gives_shot && (is_echo || !write->replaces)) {
        camera->cut |= approach->is_cut && !is_echo;
        return true;
    }
    approach->is_cut |= preset && approach->transition.duration == 0;
    struct shot present = camera_base_shot(camera, approach, write->now);
    struct shot base = preset ? preset->shot : write->replaces ? shot_default() : present;
    /* What gives way is what the writer saw. */
    const struct camera *origin = find_origin(write);
    struct shot seen = preset                          ? base
                       : origin && was_read_back(body) ? shot_as_read(body, origin)
                                                       : present;
    struct shot shot = base;
    if (gives_shot && !shot_read(body, write->axes, &camera->limits.globe,
                                 preset || origin ? &seen : NULL, &shot)) {
        return false;
    }
    struct shot target =
        limits_clamp(&camera->limits, &shot, present.pose.angles, anchor_of(body, &base, &shot));
    if (!shot_is_valid(&target)) {
        return read_refuse(body, PROBLEM_INVALID_VALUE, "limits",
                           "would clamp this write to where the matrices are not usable");
    }
    camera_go(camera, &target, approach, write->now);
    if (preset && shot_equal(&shot, &base)) {
        name_copy(camera->preset, preset->document.name);
    }
    return true;
}

bool camera_read(const struct camera_write *write, struct camera *camera) {
    const struct reader *body = write->body;
    struct approach approach = {.is_live = write->is_live && write->current};
    struct limits limits = camera->limits;
    if (write->replaces) {
        limits = (struct limits){0};
        reset_settings(camera);
    }
    if (read_is_null(body, "preset")) {
        camera->preset[0] = '\0';
    }
    return read_only_any(body, (const char *const *const[]){shot_fields, written_fields,
                                                            document_header_fields, NULL}) &&
           refuse_clock(body) && approach_read(body, cut_came_along(write), &approach) &&
           document_read_label(body, &camera->document) &&
           read_settings(body, write->axes, limits, camera) && exhibit_read(write, camera) &&
           read_destination(write, &approach, camera);
}

static const char *const record_fields[] = {CAMERA_FIELD_NAMES, NULL};
static const char *const stored_fields[] = {"approach", NULL};
static const char *const live_fields[] = {"approach", "recession", NULL};

static void emit_origin(struct buffer *out, const struct camera *camera) {
    emit_string(out, "source", camera->source);
    emit_bool(out, "cut", camera->cut);
}

static void emit_settings(struct buffer *out, const struct camera *camera, enum world_axes axes) {
    emit_data(out, camera->data);
    scene_clock_emit(out, camera);
    limits_emit(out, &camera->limits, axes);
    if (camera->smoothing > 0) {
        emit_number(out, "smoothing", camera->smoothing);
    }
    if (camera->preset[0]) {
        emit_string(out, "preset", camera->preset);
    }
}

void camera_emit(struct buffer *out, const struct camera *camera,
                 const struct conventions *conventions, double aspect) {
    document_emit_header(out, &camera->document);
    emit_origin(out, camera);
    shot_emit(out, &camera->shot, conventions->axes, &camera->limits.globe);
    struct view view = shot_view(&camera->shot, aspect);
    emit_view_matrices(out, &view, conventions);
    emit_settings(out, camera, conventions->axes);
    exhibit_emit(out, camera, RECORD_LIVE);
    motion_emit(out, &camera->motion);
    lock_emit(out, &camera->lock, false);
}

/* The store keeps `source` and `cut` too, so that a revision reads the same after a restart. */
static void emit_record(struct buffer *out, const struct document *document,
                        enum record_form form) {
    const struct camera *camera = (const struct camera *)document;
    if (form != RECORD_BACKUP) {
        emit_origin(out, camera);
        lock_emit(out, &camera->lock, form == RECORD_STORED);
    }
    struct shot shot = form == RECORD_LIVE ? camera->shot : camera_stored_shot(camera);
    shot_emit_record(out, &shot);
    emit_settings(out, camera, AXES_Y_UP);
    exhibit_emit(out, camera, form);
    plan_emit(out, camera, form);
    if (form == RECORD_LIVE && camera->dolly > 0) {
        emit_number(out, "recession", camera->dolly);
    }
}

static bool read_origin(const struct reader *record, struct camera *camera) {
    const char *source = NULL;
    if (!read_is_null(record, "source") && !read_string(record, "source", &source)) {
        return false;
    }
    camera_set_source(camera, source);
    return read_bool(record, "cut", &camera->cut) && lock_read(record, &camera->lock);
}

/* A follower shows the leader's shot even where that is outside the limits, as a receded eye is. */
static bool read_shot_and_settings(const struct reader *record, enum record_form form,
                                   struct camera *camera) {
    struct shot shot;
    if (!shot_read_record(record, form, &shot)) {
        return false;
    }
    camera->shot = shot;
    bool accepted = read_settings(record, AXES_Y_UP, camera->limits, camera);
    if (form != RECORD_BACKUP) {
        camera->shot = shot;
    }
    return accepted && read_name(record, "preset", camera->preset) &&
           scene_clock_read_record(record, &camera->clock);
}

static struct document *read_record(const struct reader *record, const char *name,
                                    enum record_form form, const struct world *world) {
    struct camera *camera = camera_create(name);
    const char *const *const own_fields[] = {
        [RECORD_BACKUP] = NULL, [RECORD_STORED] = stored_fields, [RECORD_LIVE] = live_fields};
    const char *const *const known[] = {shot_fields, record_fields, document_header_fields,
                                        own_fields[form], NULL};
    if (read_only_any(record, known) && read_shot_and_settings(record, form, camera) &&
        exhibit_read_record(record, form, world, camera) &&
        plan_read(record, form, world, camera) &&
        read_number(record, "recession", &camera->dolly) &&
        (form == RECORD_BACKUP || read_origin(record, camera))) {
        return &camera->document;
    }
    document_release(&camera->document);
    return NULL;
}

const struct codec camera_codec = {emit_record, read_record};

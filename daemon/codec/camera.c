#include "daemon/codec/camera.h"

#include "daemon/codec/limits.h"
#include "daemon/codec/motion.h"
#include "daemon/codec/shot.h"
#include "protocol/json/emit.h"

static const char *const own_fields[] = {CAMERA_FIELD_NAMES, NULL};
static const char *const live_fields[] = {"recession", NULL};

static void emit_origin(struct buffer *out, const struct camera *camera) {
    emit_string(out, "source", camera->source);
    emit_bool(out, "cut", camera->cut);
}

static void emit_settings(struct buffer *out, const struct camera *camera, enum world_axes axes) {
    if (camera->data) {
        emit_encoded(out, "data", camera->data, strlen(camera->data));
    }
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
    shot_emit(out, &camera->shot, conventions->axes);
    struct view view = shot_view(&camera->shot, aspect);
    emit_view_matrices(out, &view, conventions);
    emit_settings(out, camera, conventions->axes);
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
    if (form == RECORD_LIVE || camera->motion.type == MOTION_PATH) {
        motion_emit(out, &camera->motion);
    }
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

/* A camera whose path has been deleted stays at its recorded shot. */
static bool read_motion(const struct reader *record, enum record_form form,
                        const struct world *world, struct camera *camera) {
    struct motion motion;
    if (!motion_read(record, &motion)) {
        return false;
    }
    if (form == RECORD_LIVE) {
        camera->motion = motion;
        return read_number(record, "recession", &camera->dolly);
    }
    if (motion.type == MOTION_PATH) {
        const struct path *path = (const void *)world_find(world, DOCUMENT_PATH, motion.path);
        if (path) {
            double at = path_position(path, motion.at);
            camera_resume(camera, &(struct playback){path, at, motion.rate, motion.start});
        }
    }
    return true;
}

/* A follower shows the leader's shot even where that is outside the limits, as a receded eye is. */
static bool read_shot_and_settings(const struct reader *record, enum record_form form,
                                   struct camera *camera) {
    struct shot shot;
    if (!shot_read_record(record, form, &shot)) {
        return false;
    }
    camera->shot = shot;
    bool accepted = camera_read_settings(record, AXES_Y_UP, camera);
    if (form != RECORD_BACKUP) {
        camera->shot = shot;
    }
    return accepted && read_name(record, "preset", camera->preset);
}

static struct document *read_record(const struct reader *record, const char *name,
                                    enum record_form form, const struct world *world) {
    struct camera *camera = camera_create(name);
    const char *const *const known[] = {shot_fields, own_fields, document_header_fields,
                                        form == RECORD_LIVE ? live_fields : NULL, NULL};
    if (read_only_any(record, known) && read_shot_and_settings(record, form, camera) &&
        read_motion(record, form, world, camera) &&
        (form == RECORD_BACKUP || read_origin(record, camera))) {
        return &camera->document;
    }
    document_release(&camera->document);
    return NULL;
}

const struct codec camera_codec = {emit_record, read_record};

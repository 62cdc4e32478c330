#include "daemon/codec/camera.h"

#include "daemon/codec/geometry.h"
#include "daemon/codec/shot.h"
#include "protocol/json/emit.h"

static const char *const own_fields[] = {"data", "cut", NULL};

/* A write may hold these, since it may be a document that was read, but they say nothing. */
static const char *const computed_fields[] = {
    "source", "view_matrix", "projection_matrix", "view_projection_matrix", "warnings", NULL};

static bool read_known_fields(const struct reader *body) {
    return read_only_any(body, (const char *const *const[]){shot_fields, own_fields,
                                                            document_header_fields, computed_fields,
                                                            NULL});
}

/* Whether the write is a document that was read, edited or not. */
static bool was_read_back(const struct reader *body) {
    return read_member(body, "rev") || read_member(body, "view_matrix");
}

bool camera_read(const struct reader *body, enum world_axes axes, const struct camera *current,
                 struct camera *camera) {
    bool cut = false;
    if (!read_known_fields(body) ||
        !shot_read(body, axes, current ? &current->shot : NULL, &camera->shot) ||
        !read_bool(body, "cut", &cut) || !document_read_label(body, &camera->document) ||
        !document_read_data(body, &camera->data)) {
        return false;
    }
    bool cut_came_along = cut && current && current->cut && was_read_back(body);
    camera->cut = cut && !cut_came_along;
    return true;
}

static void emit_origin(struct buffer *out, const struct camera *camera) {
    emit_string(out, "source", camera->source);
    emit_bool(out, "cut", camera->cut);
}

static void emit_data(struct buffer *out, const struct camera *camera) {
    if (camera->data) {
        emit_encoded(out, "data", camera->data, strlen(camera->data));
    }
}

void camera_emit(struct buffer *out, const struct camera *camera,
                 const struct conventions *conventions, double aspect) {
    document_emit_header(out, &camera->document);
    emit_origin(out, camera);
    shot_emit(out, &camera->shot, conventions->axes);
    struct view view = shot_view(&camera->shot, aspect);
    emit_view_matrices(out, &view, conventions);
    emit_data(out, camera);
}

/* The store keeps `source` and `cut` too, so that a revision reads the same after a restart. */
static void emit_record(struct buffer *out, const struct document *document,
                        enum record_form form) {
    const struct camera *camera = (const struct camera *)document;
    if (form != RECORD_BACKUP) {
        emit_origin(out, camera);
    }
    shot_emit_record(out, &camera->shot);
    emit_data(out, camera);
}

static bool read_origin(const struct reader *record, struct camera *camera) {
    const char *source = NULL;
    if (!read_is_null(record, "source") && !read_string(record, "source", &source)) {
        return false;
    }
    camera_set_source(camera, source);
    return read_bool(record, "cut", &camera->cut);
}

static struct document *read_record(const struct reader *record, const char *name,
                                    enum record_form form, const struct world *world) {
    (void)world;
    struct camera *camera = camera_create(name);
    if (read_known_fields(record) && shot_read_record(record, form, &camera->shot) &&
        document_read_data(record, &camera->data) &&
        (form == RECORD_BACKUP || read_origin(record, camera))) {
        return &camera->document;
    }
    document_release(&camera->document);
    return NULL;
}

const struct codec camera_codec = {emit_record, read_record};

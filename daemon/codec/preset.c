#include "daemon/codec/preset.h"

#include "daemon/codec/camera.h"
#include "daemon/codec/exhibit.h"
#include "daemon/codec/globe.h"
#include "daemon/codec/shot.h"
#include "daemon/model/motion/motion.h"
#include "protocol/json/emit.h"

enum {
    MAX_ORDER = 1000000
};

static const char *const own_fields[] = {"order", "data", "globe", "visitors", NULL};

/* A camera's whole document can be saved as it is; what a preset does not hold is passed over. */
static const char *const other_fields[] = {"from", CAMERA_FIELD_NAMES, NULL};

static const void *find_named(const struct reader *body, const char *key, const struct world *world,
                              enum document_kind kind) {
    char name[NAME_SIZE] = "";
    if (!read_name(body, key, name)) {
        return NULL;
    }
    const struct document *document = world_find(world, kind, name);
    if (!document) {
        read_refuse(body, PROBLEM_NOT_FOUND, key, "is \"%s\", but there is no such %s", name,
                    document_singular(kind));
    }
    return document;
}

bool preset_find(const struct reader *body, const struct world *world,
                 const struct preset **preset) {
    *preset = find_named(body, "preset", world, DOCUMENT_PRESET);
    return *preset != NULL;
}

static bool read_from(const struct reader *body, const struct world *world, double now,
                      struct preset *preset) {
    const struct camera *camera = find_named(body, "from", world, DOCUMENT_CAMERA);
    if (!camera) {
        return false;
    }
    struct camera *stopped = camera_copy(camera);
    camera_advance(stopped, now);
    camera_stop(stopped, now);
    preset->shot = stopped->shot;
    preset->globe = camera->limits.globe;
    document_release(&stopped->document);
    return true;
}

/* What an edit in the write was made to, or NULL. A camera's document has matrices. */
static const struct shot *find_seen(const struct reader *body, const struct world *world,
                                    const struct preset *current) {
    const struct camera *camera = read_member(body, "view_matrix")
                                      ? document_read_origin(body, world, DOCUMENT_CAMERA, NULL)
                                      : NULL;
    if (camera) {
        return &camera->shot;
    }
    const struct preset *preset = document_read_origin(body, world, DOCUMENT_PRESET, current);
    return preset ? &preset->shot : NULL;
}

static bool read_order(const struct reader *body, int *order) {
    if (read_is_null(body, "order")) {
        *order = 0;
        return true;
    }
    return read_integer(body, "order", 1, MAX_ORDER, order);
}

void preset_emit_order(struct buffer *out, const struct document *document) {
    if (preset_order(document) > 0) {
        emit_integer(out, "order", preset_order(document));
    }
}

bool preset_read(const struct reader *body, enum world_axes axes, const struct world *world,
                 double now, const struct preset *current, struct preset *preset) {
    bool copies = read_member(body, "from") != NULL;
    bool is_camera = read_member(body, "view_matrix") != NULL;
    const char *const *others =
        is_camera ? other_fields : (const char *const[]){"from", "warnings", NULL};
    const struct shot *seen = copies ? &preset->shot : find_seen(body, world, current);
    return read_only_any(body, (const char *const *const[]){shot_fields, document_header_fields,
                                                            own_fields, others, NULL}) &&
           (!copies || read_from(body, world, now, preset)) &&
           globe_read_or_assume(body, &preset->globe) &&
           shot_read(body, axes, &preset->globe, seen, &preset->shot) &&
           read_order(body, &preset->order) &&
           (is_camera || (document_read_data(body, &preset->data) &&
                          visitors_read(body, &preset->bars_visitors))) &&
           document_read_label(body, &preset->document);
}

static void emit_record(struct buffer *out, const struct document *document,
                        enum record_form form) {
    (void)form;
    shot_emit_record(out, &((const struct preset *)document)->shot);
    preset_emit_order(out, document);
    visitors_emit(out, document);
    globe_emit(out, &((const struct preset *)document)->globe);
    emit_data(out, ((const struct preset *)document)->data);
}

static struct document *read_record(const struct reader *record, const char *name,
                                    enum record_form form, const struct world *world) {
    (void)world;
    struct shot shot;
    int order = 0;
    if (!read_only_any(record, (const char *const *const[]){shot_fields, document_header_fields,
                                                            own_fields, NULL}) ||
        !shot_read_record(record, form, &shot) || !read_order(record, &order)) {
        return NULL;
    }
    struct preset *preset = preset_create(name, &shot);
    preset->order = order;
    if (!globe_read(record, &preset->globe) || !document_read_data(record, &preset->data) ||
        !visitors_read(record, &preset->bars_visitors)) {
        document_release(&preset->document);
        return NULL;
    }
    return &preset->document;
}

const struct codec preset_codec = {emit_record, read_record};

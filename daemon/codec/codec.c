#include "daemon/codec/codec.h"

#include <stdlib.h>

#include "daemon/model/camera.h"
#include "daemon/model/rig/rig.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"
#include "protocol/json/parse.h"

enum {
    MAX_LABEL_BYTES = 1024,
    MAX_DATA_BYTES = 4096
};

/* Beyond this JavaScript cannot count. */
static const double max_rev = 9007199254740991.0;

static const struct codec *const codecs[DOCUMENT_KINDS] = {
    [DOCUMENT_BLOB] = &blob_codec,
    [DOCUMENT_PRESET] = &preset_codec,
    [DOCUMENT_PATH] = &path_codec,
    [DOCUMENT_CAMERA] = &camera_codec,
    [DOCUMENT_RIG] = &rig_codec,
    [DOCUMENT_CALIBRATION] = &calibration_codec,
    [DOCUMENT_CUE] = &cue_codec,
    [DOCUMENT_EVENT] = &event_codec,
    [DOCUMENT_RECORDING] = &recording_codec,
    [DOCUMENT_CLIP] = &clip_codec,
    [DOCUMENT_SCENE] = &scene_choice_codec,
    [DOCUMENT_SCREEN] = &screen_codec,
};

const char *const document_header_fields[] = {"name", "label", "rev", "time", NULL};

void document_emit_header(struct buffer *out, const struct document *document) {
    emit_string(out, "name", document->name);
    if (document->label) {
        emit_string(out, "label", document->label);
    }
    emit_integer(out, "rev", document->rev);
    emit_number(out, "time", document->time);
}

bool document_differs_from_read(const struct reader *body, const struct document *document) {
    const json_t *rev = read_member(body, "rev");
    const char *name = json_string_value(read_member(body, "name"));
    return rev && (json_number_value(rev) != (double)document->rev ||
                   (name && strcmp(name, document->name) != 0));
}

const void *document_read_origin(const struct reader *body, const struct world *world,
                                 enum document_kind kind, const void *target) {
    const char *name = json_string_value(read_member(body, "name"));
    const struct document *origin =
        name && read_member(body, "rev") ? world_find(world, kind, name) : NULL;
    return origin ? origin : target;
}

/* Puts a copy of `text`, which may be NULL, in place of *target. */
static bool replace_text(const struct reader *body, const char *key, const char *text, size_t most,
                         char **target) {
    if (text && strlen(text) > most) {
        return read_refuse(body, PROBLEM_LIMIT, key, "takes %zu bytes; the limit is %zu",
                           strlen(text), most);
    }
    free(*target);
    *target = must_copy_text(text);
    return true;
}

bool document_read_label(const struct reader *body, struct document *document) {
    if (!read_member(body, "label")) {
        return true;
    }
    const char *label = NULL;
    return (read_is_null(body, "label") || read_string(body, "label", &label)) &&
           replace_text(body, "label", label, MAX_LABEL_BYTES, &document->label);
}

static bool replace_data(const struct reader *body, const json_t *value, char **data) {
    struct buffer encoded = {0};
    emit_json(&encoded, NULL, value);
    const char *text = json_is_null(value) ? NULL : buffer_text(&encoded);
    bool fits = replace_text(body, "data", text, MAX_DATA_BYTES, data);
    buffer_finish(&encoded);
    return fits;
}

bool document_read_data(const struct reader *body, char **data) {
    const json_t *value = read_member(body, "data");
    return !value || replace_data(body, value, data);
}

/* Takes over `target`, which may be NULL, and returns a reference. Parsing has bounded the depth.
 */
static json_t *merge_patch(json_t *target, json_t *patch) { /* NOLINT(misc-no-recursion) */
    if (!json_is_object(patch)) {
        json_decref(target);
        return json_incref(patch);
    }
    if (!json_is_object(target)) {
        json_decref(target);
        target = must_exist(json_object());
    }
    const char *key;
    json_t *value;
    json_object_foreach (patch, key, value) {
        if (json_is_null(value)) {
            json_object_del(target, key);
        } else {
            json_t *member = json_incref(json_object_get(target, key));
            json_object_set_new(target, key, merge_patch(member, value));
        }
    }
    return target;
}

bool document_merge_data(const struct reader *body, const json_t *patch, char **data) {
    json_t *present = *data ? parse_json(*data, strlen(*data), body->problem) : NULL;
    json_t *merged = merge_patch(present, (json_t *)patch);
    bool fits = replace_data(body, merged, data);
    json_decref(merged);
    return fits;
}

void emit_data(struct buffer *out, const char *data) {
    if (data) {
        emit_encoded(out, "data", data, strlen(data));
    }
}

void record_emit(struct buffer *out, const struct document *document, enum record_form form) {
    emit_object_begin(out, NULL);
    document_emit_header(out, document);
    codecs[document->kind]->emit(out, document, form);
    emit_object_end(out);
}

struct document *record_read(enum document_kind kind, const json_t *record, enum record_form form,
                             const struct world *world, struct problem *problem) {
    struct reader reader;
    char name[NAME_SIZE] = "";
    double rev = 0;
    double time = 0;
    if (!reader_init(&reader, record, problem) || !read_require(&reader, "name") ||
        !read_name(&reader, "name", name) || !read_between(&reader, "rev", 0, max_rev, &rev) ||
        !read_number(&reader, "time", &time)) {
        return NULL;
    }
    struct document *document = codecs[kind]->read(&reader, name, form, world);
    if (!document || !document_read_label(&reader, document)) {
        document_release(document);
        return NULL;
    }
    document->rev = (uint64_t)rev;
    document->time = time;
    return document;
}

bool record_forms_differ(const struct document *document) {
    if (document->kind == DOCUMENT_CAMERA) {
        const struct camera *camera = (const struct camera *)document;
        return camera->motion.type != MOTION_NONE || camera->lock.expires != 0 || camera->dolly > 0;
    }
    return document->kind == DOCUMENT_RIG && ((const struct rig *)document)->cut;
}

bool records_match(const struct document *a, const struct document *b, enum record_form form) {
    struct buffer first = {0};
    struct buffer second = {0};
    codecs[a->kind]->emit(&first, a, form);
    codecs[b->kind]->emit(&second, b, form);
    bool match =
        document_labels_match(a, b) && strcmp(buffer_text(&first), buffer_text(&second)) == 0;
    buffer_finish(&first);
    buffer_finish(&second);
    return match;
}

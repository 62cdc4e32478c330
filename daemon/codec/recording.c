#include "daemon/codec/recording.h"

#include <stdio.h>

#include "daemon/codec/globe.h"
#include "daemon/codec/path.h"
#include "protocol/json/emit.h"

/* In the order of enum recording_state. */
static const char *const state_names[] = {"recording", "storing", "stored", "failed", NULL};

static const double most_smoothing = 10;

bool recording_read_settings(const struct reader *body, struct recording *recording) {
    return read_name(body, "path", recording->path) &&
           read_positive(body, "tolerance", &recording->tolerance.position) &&
           read_positive(body, "angle", &recording->tolerance.angle) &&
           read_between(body, "smooth", 0, most_smoothing, &recording->smooth);
}

static void emit_members(struct buffer *out, const struct recording *recording) {
    emit_string(out, "state", state_names[recording->state]);
    emit_string(out, "path", recording->path);
    emit_number(out, "start", recording->start);
    emit_number(out, "seconds", recording->seconds);
    if (recording->tolerance.position > 0) {
        emit_number(out, "tolerance", recording->tolerance.position);
    }
    emit_number(out, "angle", recording->tolerance.angle);
    emit_number(out, "smooth", recording->smooth);
    if (recording->state == RECORDING_STORED) {
        emit_integer(out, "key_count", recording->key_count);
        emit_object_begin(out, "deviation");
        emit_number(out, "position", recording->deviation.position);
        emit_number(out, "angle", recording->deviation.angle);
        emit_object_end(out);
    }
    if (*recording->warning) {
        emit_array_begin(out, "warnings");
        emit_string(out, NULL, recording->warning);
        emit_array_end(out);
    }
}

void recording_emit(struct buffer *out, const struct recording *recording) {
    document_emit_header(out, &recording->document);
    emit_members(out, recording);
}

static void emit_record(struct buffer *out, const struct document *document,
                        enum record_form form) {
    (void)form;
    const struct recording *recording = (const struct recording *)document;
    emit_integer(out, "id", recording->id);
    globe_emit(out, &recording->globe);
    emit_members(out, recording);
}

static bool read_progress(const struct reader *record, struct recording *recording) {
    struct reader deviation;
    double id = 0;
    int state = 0;
    int key_count = 0;
    if (!read_between(record, "id", 0, 0x1p53, &id) ||
        !read_choice(record, "state", state_names, &state) ||
        !read_integer(record, "key_count", 0, PATH_MAX_KEYS, &key_count) ||
        !read_object(record, "deviation", &deviation)) {
        return false;
    }
    recording->id = (uint64_t)id;
    recording->state = state;
    recording->key_count = (size_t)key_count;
    const char *warning = json_string_value(json_array_get(read_member(record, "warnings"), 0));
    snprintf(recording->warning, sizeof recording->warning, "%s", warning ? warning : "");
    return read_number(record, "start", &recording->start) &&
           read_between(record, "seconds", 0, RECORDING_MAX_SECONDS, &recording->seconds) &&
           read_number(&deviation, "position", &recording->deviation.position) &&
           read_number(&deviation, "angle", &recording->deviation.angle);
}

static struct document *read_record(const struct reader *record, const char *name,
                                    enum record_form form, const struct world *world) {
    (void)form;
    (void)world;
    struct recording *recording = recording_create(name);
    if (read_require(record, "path") && recording_read_settings(record, recording) &&
        globe_read(record, &recording->globe) && read_progress(record, recording)) {
        return &recording->document;
    }
    document_release(&recording->document);
    return NULL;
}

const struct codec recording_codec = {emit_record, read_record};

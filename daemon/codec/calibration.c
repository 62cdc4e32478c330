#include "daemon/codec/calibration.h"

#include "daemon/codec/geometry.h"
#include "protocol/geometry/scalar.h"
#include "protocol/json/emit.h"

/* The last two are computed, but a write may be a document that was read. */
static const char *const own_fields[] = {"reported", "known", "heading", "offset", NULL};

static bool read_pose(const struct reader *body, const char *key, struct level_pose *pose) {
    struct reader reader;
    return read_object(body, key, &reader) &&
           read_only(&reader, (const char *const[]){"position", "yaw", NULL}) &&
           read_vec3(&reader, "position", AXES_Y_UP, &pose->position) &&
           read_between(&reader, "yaw", -360, 360, &pose->yaw);
}

struct document *calibration_read(const struct reader *body, const char *name) {
    struct level_pose reported = {0};
    struct level_pose known = {0};
    const char *const *const fields[] = {own_fields, document_header_fields, NULL};
    if (!read_only_any(body, fields) || !read_require(body, "reported") ||
        !read_pose(body, "reported", &reported) || !read_pose(body, "known", &known)) {
        return NULL;
    }
    struct calibration *calibration =
        document_create(DOCUMENT_CALIBRATION, name, sizeof *calibration, NULL);
    calibration->reported = reported;
    calibration->known = known;
    calibration->heading = wrap_degrees(known.yaw - reported.yaw);
    struct basis turn = basis_from_angles((struct angles){.yaw = calibration->heading});
    calibration->offset = vec3_sub(known.position, basis_to_world(&turn, reported.position));
    return &calibration->document;
}

static void emit_pose(struct buffer *out, const char *key, const struct level_pose *pose) {
    emit_object_begin(out, key);
    emit_vec3(out, "position", pose->position, AXES_Y_UP);
    emit_number(out, "yaw", pose->yaw);
    emit_object_end(out);
}

static void emit_record(struct buffer *out, const struct document *document,
                        enum record_form form) {
    (void)form;
    const struct calibration *calibration = (const struct calibration *)document;
    emit_pose(out, "reported", &calibration->reported);
    emit_pose(out, "known", &calibration->known);
}

void calibration_emit(struct buffer *out, const struct calibration *calibration) {
    document_emit_header(out, &calibration->document);
    emit_record(out, &calibration->document, RECORD_LIVE);
    emit_number(out, "heading", calibration->heading);
    emit_vec3(out, "offset", calibration->offset, AXES_Y_UP);
}

static struct document *read_record(const struct reader *record, const char *name,
                                    enum record_form form, const struct world *world) {
    (void)form;
    (void)world;
    return calibration_read(record, name);
}

const struct codec calibration_codec = {emit_record, read_record};

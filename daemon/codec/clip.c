#include "daemon/codec/clip.h"

#include <stdlib.h>

#include "daemon/codec/projection.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    ROW_NUMBERS = 9
};

void clip_write(struct clip_writer *writer, double time, enum arrival arrival,
                const struct shot *shot) {
    struct buffer *out = &writer->rows;
    const struct pose *pose = &shot->pose;
    bool is_first = out->length == 0;
    double numbers[ROW_NUMBERS] = {round(time * 1e6) / 1e6,
                                   arrival,
                                   pose->eye.x,
                                   pose->eye.y,
                                   pose->eye.z,
                                   pose->angles.yaw,
                                   pose->angles.pitch,
                                   pose->angles.roll,
                                   pose->distance};
    if (is_first) {
        emit_array_begin(out, NULL);
    }
    emit_array_begin(out, NULL);
    for (size_t i = 0; i < ROW_NUMBERS; i++) {
        emit_number(out, NULL, numbers[i]);
    }
    if (is_first || !projection_equal(&shot->projection, &writer->projection)) {
        writer->projection = shot->projection;
        emit_object_begin(out, NULL);
        projection_emit(out, &shot->projection);
        emit_object_end(out);
    }
    emit_array_end(out);
}

char *clip_take(struct clip_writer *writer) {
    if (writer->rows.length == 0) {
        return NULL;
    }
    emit_array_end(&writer->rows);
    char *rows = must_copy_text(buffer_text(&writer->rows));
    writer->rows.length = 0;
    return rows;
}

/* NULL if it is not valid. */
static const struct projection *read_lens(struct clip_reader *reader, const json_t *lens,
                                          double distance) {
    struct problem problem;
    struct reader given;
    struct projection projection = projection_default();
    if (!reader_init(&given, lens, &problem) ||
        !projection_read(&given, NULL, distance, &projection)) {
        return NULL;
    }
    void *kept = must_copy(&projection, sizeof projection);
    buffer_append(&reader->projections, &kept, sizeof kept);
    return kept;
}

void clip_read(struct clip_reader *reader, const char *rows, double until) {
    json_t *parsed = json_loads(rows, JSON_DECODE_INT_AS_REAL, NULL);
    const struct projection *projection = NULL;
    size_t index;
    json_t *row;
    json_array_foreach (parsed, index, row) {
        double n[ROW_NUMBERS];
        for (size_t i = 0; i < ROW_NUMBERS; i++) {
            n[i] = json_number_value(json_array_get(row, i));
        }
        if (json_array_size(row) > ROW_NUMBERS) {
            projection = read_lens(reader, json_array_get(row, ROW_NUMBERS), n[8]);
        }
        struct sample sample = {n[0], {n[2], n[3], n[4]}, {n[5], n[6], n[7]}, n[8], projection, 1,
                                false};
        if (projection && sample.time <= until && sample.distance > 0 && n[1] >= 0 &&
            n[1] <= ARRIVAL_MOTION) {
            samples_add(&reader->samples, &sample, (enum arrival)n[1]);
        }
    }
    json_decref(parsed);
}

void clip_reader_finish(struct clip_reader *reader) {
    void **projections = (void **)reader->projections.data;
    for (size_t i = 0; i < reader->projections.length / sizeof *projections; i++) {
        free(projections[i]);
    }
    buffer_finish(&reader->projections);
    free(reader->samples.items);
}

/* The rows are one string, which is quick to load and to pass on. */
static void emit_record(struct buffer *out, const struct document *document,
                        enum record_form form) {
    (void)form;
    emit_string(out, "rows", ((const struct clip *)document)->rows);
}

static struct document *read_record(const struct reader *record, const char *name,
                                    enum record_form form, const struct world *world) {
    (void)form;
    (void)world;
    const char *rows = NULL;
    if (!read_require(record, "rows") || !read_string(record, "rows", &rows)) {
        return NULL;
    }
    return &clip_create(name, must_copy_text(rows))->document;
}

const struct codec clip_codec = {emit_record, read_record};

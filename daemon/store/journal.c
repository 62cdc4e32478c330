#include "daemon/store/journal.h"

#include <stdlib.h>
#include <sys/param.h>

#include "daemon/codec/format.h"
#include "daemon/store/store.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"
#include "protocol/json/parse.h"

void journal_add(struct journal_writer *writer, enum document_kind kind, const char *name,
                 const struct document *document) {
    struct buffer *out = &writer->lines;
    buffer_append_text(out, "\n");
    buffer_append_text(out, document_plural(kind));
    buffer_append_text(out, "/");
    buffer_append_text(out, name);
    if (document) {
        buffer_append_text(out, ":");
        record_emit(out, document, writer->form);
    }
    int version = document ? format_of_document(document)->version : format_of_kind(kind);
    writer->version = MAX(writer->version, version);
}

void journal_add_world(struct journal_writer *writer, const struct world *world) {
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        const struct document **documents = world_list(world, kind);
        for (const struct document **document = documents; *document; document++) {
            journal_add(writer, kind, (*document)->name, *document);
        }
        free(documents);
    }
}

void journal_end(struct journal_writer *writer, const struct journal_header *header,
                 struct buffer *out) {
    emit_object_begin(out, NULL);
    emit_integer(out, "version", MAX(writer->version, 1));
    emit_integer(out, "rev", header->rev);
    emit_number(out, "time", header->time);
    emit_bool(out, "whole", header->is_whole);
    emit_object_end(out);
    /* The header moves in front of the lines, which may be too large to hold twice. */
    struct buffer *lines = &writer->lines;
    buffer_reserve(lines, out->length);
    memmove(lines->data + out->length, lines->data, lines->length);
    memcpy(lines->data, out->data, out->length);
    lines->length += out->length;
    buffer_finish(out);
    *out = *lines;
    *lines = (struct buffer){0};
}

void journal_state_finish(struct journal_state *state) {
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        map_finish(&state->records[kind], free);
    }
}

bool journal_read_header(const char *entry, struct journal_header *header,
                         struct problem *problem) {
    json_t *value = parse_json(entry, strcspn(entry, "\n"), problem);
    struct reader reader;
    int version = 0;
    double rev = 0;
    bool is_valid = value && reader_init(&reader, value, problem) &&
                    read_require(&reader, "version") &&
                    read_integer(&reader, "version", 1, INT32_MAX, &version) &&
                    (version <= FORMAT_VERSION ||
                     read_refuse(&reader, PROBLEM_INVALID_VALUE, "version",
                                 "is %d, from a newer camrig; this one reads up to %d", version,
                                 FORMAT_VERSION)) &&
                    read_between(&reader, "rev", 0, 0x1p53, &rev) &&
                    read_number(&reader, "time", &header->time) &&
                    read_bool(&reader, "whole", &header->is_whole);
    header->rev = (uint64_t)rev;
    json_decref(value);
    return is_valid;
}

static bool read_change(struct journal_state *state, char *line, struct problem *problem) {
    const char *plural = strsep(&line, "/");
    const char *name = strsep(&line, ":");
    enum document_kind kind;
    if (!name || !document_kind_parse(plural, &kind)) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "\"%.40s\" is no kind of document",
                           plural);
    }
    free(map_put(&state->records[kind], name, must_copy_text(line ? line : "")));
    return true;
}

bool journal_state_read(struct journal_state *state, const char *entry, size_t length,
                        struct problem *problem) {
    char *copy = must_exist(strndup(entry, length));
    char *rest = copy;
    struct journal_header header = {0};
    bool is_valid = journal_read_header(strsep(&rest, "\n"), &header, problem);
    if (header.is_whole) {
        journal_state_finish(state);
    }
    header.is_whole |= state->header.is_whole;
    state->header = header;
    while (is_valid && rest) {
        is_valid = read_change(state, strsep(&rest, "\n"), problem);
    }
    free(copy);
    return is_valid;
}

struct application {
    struct world *world;
    enum document_kind kind;
    enum record_form form;
    uint64_t floor;
    struct problem *problem;
    bool has_failed;
};

static void apply_record(const char *name, void *value, void *context) {
    struct application *to = context;
    const char *record = value;
    if (!*record) {
        world_remove(to->world, to->kind, name);
    } else if (!to->has_failed && !store_read_record(to->world, to->kind, record, strlen(record),
                                                     to->form, to->floor, to->problem)) {
        problem_within(to->problem, "%s/%s", document_plural(to->kind), name);
        to->has_failed = true;
    }
}

bool journal_state_apply(const struct journal_state *state, struct world *world,
                         enum record_form form, uint64_t floor, struct problem *problem) {
    struct application application = {world, 0, form, floor, problem, false};
    for (; application.kind < DOCUMENT_KINDS; application.kind++) {
        if (state->header.is_whole) {
            store_remove_all(world, application.kind);
        }
        map_each(&state->records[application.kind], apply_record, &application);
    }
    return !application.has_failed;
}

#include "daemon/codec/backup.h"

#include "daemon/codec/format.h"
#include "protocol/json/emit.h"
#include "protocol/json/parse.h"

void backup_emit_header(struct buffer *out, int version, uint64_t rev, double time) {
    emit_object_begin(out, NULL);
    emit_string(out, "format", BACKUP_FORMAT);
    emit_integer(out, "version", version);
    emit_integer(out, "rev", rev);
    emit_number(out, "time", time);
}

bool backup_requires_list(enum document_kind kind) {
    return format_of_kind(kind) == 1;
}

bool backup_record_describes(const json_t *record, const struct document *document) {
    struct buffer text = {0};
    record_emit(&text, document, RECORD_BACKUP);
    json_t *own = parse_json(text.data, text.length, &(struct problem){0});
    buffer_finish(&text);
    json_t *given = json_copy((json_t *)record);
    for (const char *const *key = (const char *const[]){"rev", "time", NULL}; *key; key++) {
        json_object_del(own, *key);
        json_object_del(given, *key);
    }
    bool is_same = json_equal(own, given);
    json_decref(given);
    json_decref(own);
    return is_same;
}

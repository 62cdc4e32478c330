#include "daemon/codec/backup.h"

#include "daemon/codec/format.h"
#include "protocol/json/emit.h"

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

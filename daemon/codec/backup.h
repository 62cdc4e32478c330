/* The frame of a backup: a header, and a list of records for each kind. */
#pragma once

#include "daemon/codec/codec.h"

#define BACKUP_FORMAT "camrig-backup"

/* Opens the backup's object. */
void backup_emit_header(struct buffer *out, int version, uint64_t rev, double time);

/* A kind that came later has a list only where it has documents. So a backup that uses nothing new
 * has the first version's shape, and every release restores it. */
bool backup_requires_list(enum document_kind kind);

/* Whether a backup's record is the one that the document would give now, whatever its rev and time.
 */
bool backup_record_describes(const json_t *record, const struct document *document);

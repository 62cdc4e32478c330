#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/blob.h"

/* Checks uploaded bytes and gives their record, for the caller to release, or NULL. It is slow, and
 * meant for a thread other than the loop's. */
json_t *blob_record_from_bytes(const char *bytes, size_t length, struct problem *problem);

/* Reads a member that names a stored blob of that type; null gives NULL. It retains the new blob
 * and releases the old. */
bool blob_read(const struct reader *reader, const char *key, enum blob_type type,
               const struct world *world, const struct blob **blob);

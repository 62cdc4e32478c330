/* What a stored blob may hold, and the name that follows from it. Any thread may use these. */
#pragma once

#include <stddef.h>

#include "protocol/base/name.h"

enum {
    BLOB_MAX_BYTES = 16 << 20,
    BLOBS_MAX_BYTES = 128 << 20 /* of all together */
};

enum blob_type {
    BLOB_MESH, /* see mesh.h */
    BLOB_MAP   /* a PNG */
};

/* In that order, and ended by NULL. */
extern const char *const blob_type_names[];

/* The SHA-256 of the bytes, as 64 lower-case hexadecimal digits. */
void blob_name(const char *bytes, size_t length, char name[NAME_SIZE]);

/* Finds the type, and reads all of the bytes to see that they can be used. That is too slow for the
 * daemon's loop. */
bool blob_check(const char *bytes, size_t length, enum blob_type *type, struct problem *problem);

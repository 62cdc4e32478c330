/* Whole files. The path "-" is standard input. */
#pragma once

#include <jansson.h>

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

/* Appends to `bytes`, which the caller finishes either way. */
bool file_read(const char *path, struct buffer *bytes, struct problem *problem);

/* A JSON object in any Unicode encoding, for the caller to release, or NULL. */
json_t *file_read_object(const char *path, struct problem *problem);

/* A file that is there stays whole until the new one is on disk. */
bool file_replace(const char *path, const struct buffer *bytes, struct problem *problem);

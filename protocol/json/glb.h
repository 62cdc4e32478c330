/* GLB, the binary wrapper of glTF. Its first chunk is the JSON. */
#pragma once

#include <jansson.h>

#include "protocol/base/problem.h"

/* Whether the bytes start as a GLB file does. */
bool glb_detect(const char *bytes, size_t length);

/* The binary chunk of a file that glb_parse() has taken, or NULL if it has no whole one. */
const char *glb_binary(const char *bytes, size_t length, size_t *size);

/* The JSON of a GLB file of version 2, for the caller to release. NULL is a problem. */
json_t *glb_parse(const char *bytes, size_t length, struct problem *problem);

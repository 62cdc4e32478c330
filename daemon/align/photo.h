/* Finds the markers in a photo. It takes about a second, so it is not for the loop. */
#pragma once

#include <jansson.h>

#include "protocol/base/problem.h"

/* From a binary PGM to {size, blur, markers}, as docs/align.md describes. NULL on a problem. */
json_t *photo_find_markers(const char *bytes, size_t length, struct problem *problem);

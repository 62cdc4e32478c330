/* The result of an alignment, drawn on its photos. */
#pragma once

#include <jansson.h>

#include "clients/cli/align/photo.h"

/* Appends an SVG that holds the photos, one below the other. It makes them smaller. */
void draw_alignment(const json_t *result, struct grey_photo *photos, size_t count,
                    struct buffer *out);

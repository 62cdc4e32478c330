/* A PNG as plain samples, for blend and black level maps. Any thread may use these. */
#pragma once

#include <stdint.h>

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

enum {
    IMAGE_MAX_SIDE = 8192,
    IMAGE_MAX_PIXELS = 4096 * 4096
};

/* `struct image image = {0}` is empty. */
struct image {
    size_t width, height;
    size_t channels;   /* 1 or 3 */
    uint16_t *samples; /* top row first; 65535 is 1 */
};

void image_finish(struct image *image);

bool image_detect(const char *bytes, size_t length);

/* Takes any PNG. The samples are those stored, whatever gamma the file declares. Transparency is
 * dropped, and a picture that has only greys gets one channel. Finish the image whether or not this
 * succeeds. */
bool image_decode(const char *bytes, size_t length, struct image *image, struct problem *problem);

/* Appends a PNG of 8 or 16 `bits`. */
void image_encode(const struct image *image, int bits, struct buffer *out);

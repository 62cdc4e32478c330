/* A JPEG or PNG file as the daemon wants it: grey, upright, and small enough for one request. */
#pragma once

#include <stdint.h>

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

/* `struct grey_photo photo = {0}` is empty. */
struct grey_photo {
    size_t width, height;
    uint8_t *pixels;
    double full_size[2]; /* upright, before it was made smaller */
};

/* Finish the photo whether or not this succeeds. */
bool grey_photo_decode(const struct buffer *file, struct grey_photo *photo,
                       struct problem *problem);
void grey_photo_finish(struct grey_photo *photo);

/* Averages squares of `factor` pixels. */
void grey_photo_shrink(struct grey_photo *photo, size_t factor);

/* Appends a binary PGM. */
void grey_photo_encode(const struct grey_photo *photo, struct buffer *out);

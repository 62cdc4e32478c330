/* As much of JPEG and PNG as it takes to tell a 360° photo. */
#pragma once

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

/* "image/png" or "image/jpeg", by the content. NULL for anything else. */
const char *scene_photo_type(const struct buffer *file);

/* For a file that has such a type: whether it has the shape of an equirectangular picture. */
bool scene_photo_check(const struct buffer *file, struct problem *problem);

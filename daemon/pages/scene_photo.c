#include "daemon/pages/scene_photo.h"

#include <math.h>
#include <stdint.h>

#include "protocol/base/file_kind.h"

const char *scene_photo_type(const struct buffer *file) {
    if (file->length >= 4 && memcmp(file->data, "\x89PNG", 4) == 0) {
        return "image/png";
    }
    if (file->length >= 3 && memcmp(file->data, "\xff\xd8\xff", 3) == 0) {
        return "image/jpeg";
    }
    return NULL;
}

/* Big-endian. 0 beyond the end. */
static uint32_t number_at(const struct buffer *file, size_t at, size_t size) {
    uint32_t number = 0;
    for (size_t i = 0; at + size <= file->length && i < size; i++) {
        number = number << 8 | (uint8_t)file->data[at + i];
    }
    return number;
}

/* Where the segment that holds the size begins, or else the end of the file. */
static size_t find_jpeg_frame(const struct buffer *file) {
    for (size_t at = 2; number_at(file, at, 1) == 0xff;) {
        uint32_t marker = number_at(file, at + 1, 1);
        /* C0 to CF start a frame, but for the three that hold tables. */
        if (marker >> 4 == 0xc && marker != 0xc4 && marker != 0xc8 && marker != 0xcc) {
            return at;
        }
        at += marker == 0xff ? 1 : 2 + number_at(file, at + 2, 2);
    }
    return file->length;
}

bool scene_photo_check(const struct buffer *file, struct problem *problem) {
    double width = number_at(file, 16, 4);
    double height = number_at(file, 20, 4);
    if (strcmp(scene_photo_type(file), "image/jpeg") == 0) {
        size_t frame = find_jpeg_frame(file);
        height = number_at(file, frame + 5, 2);
        width = number_at(file, frame + 7, 2);
    }
    const char *kind = file_kind(file->data, file->length);
    if (width == 0 || height == 0) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "it is %s that is cut off or damaged", kind);
    }
    /* Stitching programs are often a few pixels out. */
    return fabs(width / height - 2) < 0.04 ||
           problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                       "it is %s of %.0f x %.0f pixels; a 360° photo is twice as wide as high",
                       kind, width, height);
}

/* The body of project or unproject, for a camera or a display. */
#pragma once

#include "protocol/base/buffer.h"
#include "protocol/geometry/vec2.h"
#include "protocol/geometry/view.h"
#include "protocol/json/read.h"

enum question_kind {
    QUESTION_POINTS,
    QUESTION_PIXELS
};

struct question {
    double viewport[2];
    size_t count;
    struct vec3 *items; /* a pixel's z is 0 */
};

/* Finish the question only if this succeeds. */
bool question_read(const struct reader *body, enum question_kind kind, struct question *question);
void question_finish(struct question *question);

/* A pixel, in fractions of the viewport. */
struct vec2 question_place(const struct question *question, size_t index);

void question_emit_projected(struct buffer *out, const struct question *question,
                             const struct projected *point);

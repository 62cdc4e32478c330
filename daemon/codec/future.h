/* The `future` of an update: the coming views, as columns of numbers. docs/porting.md has the
 * format. */
#pragma once

#include "protocol/base/buffer.h"
#include "protocol/geometry/view.h"

struct future_step {
    double time;
    bool cut;
    struct view view;
};

/* Emits the member, unless `count` is 0. */
void future_emit(struct buffer *out, const struct future_step *steps, size_t count,
                 const struct conventions *conventions);

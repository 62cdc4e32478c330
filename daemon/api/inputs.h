/* What `nodes` shows of a UDP input. The input owns this, keeps it up to date, and links it into
 * the API's `inputs`. */
#pragma once

#include "protocol/base/buffer.h"
#include "protocol/base/list.h"

struct input_status {
    /* Adds the input's members to an open object. `now` is on the daemon's clock. */
    void (*emit)(const struct input_status *status, double now, struct buffer *out);
    struct list link;
};

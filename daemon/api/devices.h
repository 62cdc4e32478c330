/* An input or an output, as the rest of the daemon sees it. Each owns one of these, and links it
 * into the services' `inputs` or `outputs`. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "protocol/base/buffer.h"
#include "protocol/base/list.h"

struct device_status {
    /* Adds what `nodes` shows to an open object. `now` is on the daemon's clock. */
    void (*emit)(const struct device_status *status, double now, struct buffer *out);
    /* For an output: whether an OSC message that an input has heard only repeats what it sent. */
    bool (*is_echo)(struct device_status *status, const char *address, const json_t *arguments);
    struct list link;
};

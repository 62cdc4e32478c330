/* A protocol that `--input` takes. Each is one file, which defines NAME_driver, and one row here.
 */
#pragma once

#include <stdint.h>

#include "daemon/input/burst.h"
#include "daemon/input/url.h"

#define INPUT_DRIVERS(X) \
    X(osc)               \
    X(freed)             \
    X(opentrack)

struct input_driver {
    /* A tracker has a target in its URL, takes tracker_options, and may share its port. */
    bool is_tracker;
    /* Its own options, ended by one without a name; or NULL. */
    const struct input_option *options;
    /* Turns a packet into the request that it stands for, and touches no socket. It fills in an
     * empty `write`, which stays empty on a problem, and if the packet asks nothing of this input.
     */
    bool (*parse)(const struct input_url *url, const uint8_t *bytes, size_t length,
                  struct input_write *write, struct problem *problem);
    /* For a stream that carries several things: what to report while it has had only others. */
    const char *only_others;
};

#define X(name) extern const struct input_driver name##_driver;
INPUT_DRIVERS(X)
#undef X

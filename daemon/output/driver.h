/* A protocol that `--output` takes. Each is one file, which defines NAME_output, and one row here.
 * None of them touches a socket. */
#pragma once

#include <jansson.h>

#include "daemon/input/url.h"

#define OUTPUT_DRIVERS(X) \
    X(osc)                \
    X(freed)

/* One occasion to send. */
struct output_turn {
    const struct document *target;
    double now;
    bool is_fresh; /* the receiver may have missed everything so far */
    void (*send)(void *context, const void *bytes, size_t length);
    void *context;
};

struct output_driver {
    /* It gets a turn at the output's rate. Otherwise it gets one after changes, at most that often.
     */
    bool is_steady;
    /* Makes the state of one output, and reads the URL's options, which include `common`. NULL
     * follows a problem. */
    void *(*create)(struct device_url *url, struct url_options common, struct problem *problem);
    void (*destroy)(void *state);
    /* A problem means that the target cannot be sent as it is now. */
    bool (*take_turn)(void *state, const struct output_turn *turn, struct problem *problem);
    /* Gets each OSC message that an input hears, and says whether it only repeats one that was
     * sent. If it does not, a turn follows. May be NULL. */
    bool (*is_echo)(void *state, const char *address, const json_t *arguments, double now);
};

#define X(name) extern const struct output_driver name##_output;
OUTPUT_DRIVERS(X)
#undef X

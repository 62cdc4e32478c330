/* The query of a request. */
#pragma once

#include <stdint.h>

#include "protocol/base/problem.h"
#include "protocol/geometry/conventions.h"

enum stereo_option {
    STEREO_NONE,
    STEREO_LEFT,
    STEREO_RIGHT,
    STEREO_BOTH
};

/* In that order, ended by NULL. */
extern const char *const stereo_names[];

/* Zero and NULL mean that an option was not given. */
struct options {
    struct conventions conventions;
    double aspect;
    double max_rate;
    double ahead;
    bool ticks;
    const char *fields; /* comma-separated */
    const char *client;
    const char *key;
    bool wait;
    bool has_after;
    uint64_t after; /* the id of an event */
    enum stereo_option stereo;
    const char *displays; /* comma-separated */
};

/* Ended by NULL. */
extern const char *const option_names[];

/* Applies "a=1&b=2" on top of what `options` holds. It decodes `query` in place and points into it.
 */
bool options_parse(struct options *options, char *query, struct problem *problem);

/* The URL with "hidden" for the value of its `key`, for the caller to free. */
char *url_without_key(const char *url);

/* Decodes %XX in place. Fails on a broken escape, and on one for the byte 0. */
bool percent_decode(char *text, struct problem *problem);

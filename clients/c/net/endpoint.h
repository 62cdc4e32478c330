/* Where the daemons are, and what lets a client in. */
#pragma once

#include <stddef.h>

#include "clients/c/include/camrig.h"
#include "clients/c/url.h"

struct endpoint {
    struct daemon_url url;
    char *target; /* "/v1/stream?client=NAME", which follows the URL's prefix */
};

struct endpoints {
    struct endpoint *items;
    size_t count;
    char *token;   /* or NULL */
    char *ca_file; /* or NULL */
};

/* On failure there is nothing to finish. */
bool endpoints_init(struct endpoints *endpoints, const char *urls,
                    const struct camrig_options *options, struct camrig_error *error);
void endpoints_finish(struct endpoints *endpoints);

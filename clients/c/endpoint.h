/* Where the daemons are, and how the caller spells paths. */
#pragma once

#include <stddef.h>

#include "clients/c/include/camrig.h"

struct endpoint {
    char *origin; /* "https://host:port", for libcurl */
    char *host;   /* "host:port", for the Host header and for people */
    char *target; /* "/v1/stream?client=NAME", after any path that the URL had */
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

/* These return text for the caller to free. "cameras/main" gives "/v1/cameras/main". */
char *path_complete(const char *path);
char *path_escape(const char *text);

/* The decoded value that the path's query gives `name`, or "". */
char *path_option(const char *path, const char *name);

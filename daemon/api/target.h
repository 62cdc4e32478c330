/* A method and a URL, resolved against the route table. */
#pragma once

#include "daemon/api/routes.h"

enum {
    TARGET_MAX_URL = 8192
};

struct target {
    const struct route *route;
    const char *name;
    const char *part;
    const char *tail;
    struct options options;
    char *decoded; /* holds all the text above */
};

/* `inherited`, which may be NULL, gives the options that the URL leaves out. Finish the target
 * whether or not this succeeds. It has its route even if a name or an option is wrong. */
bool target_parse(struct target *target, enum method method, const char *url,
                  const struct options *inherited, struct problem *problem);
void target_finish(struct target *target);

/* Appends the methods that the URL takes, as "GET, PUT". */
void target_list_methods(const char *url, struct buffer *methods);

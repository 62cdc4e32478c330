/* Which daemon to talk to, and with which tokens. */
#pragma once

#include <stddef.h>

#include "protocol/base/problem.h"

/* What the user gave; each may be NULL. */
struct endpoint_options {
    const char *urls;
    const char *state;
    const char *token;
    const char *token_file;
};

struct endpoint {
    char **urls; /* http or https, with no slash at the end; NULL-terminated */
    size_t count;
    size_t current;    /* the one that answered last */
    bool is_chosen;    /* whether several have been probed */
    char *bound_url;   /* as the daemon on this machine wrote it, if it is that one */
    char *token;       /* the one with the most rights, or NULL */
    char *view_token;  /* NULL unless a file gave one */
    char *visit_token; /* likewise */
};

/* Without URLs it is the daemon that runs on the state folder: the one given, the user's own
 * or the system's. Tokens from that folder are used only if the URL is that daemon's and no other.
 * A malformed option is PROBLEM_BAD_REQUEST. Finish the endpoint whether or not this succeeds. */
bool endpoint_init(struct endpoint *endpoint, const struct endpoint_options *options,
                   struct problem *problem);
void endpoint_finish(struct endpoint *endpoint);

/* A daemon's URL as people write it: http, https, ws, wss or a bare HOST:PORT. camrigctl links this
 * file too, so that it takes what the library takes. */
#pragma once

#include <stdbool.h>

struct daemon_url {
    char *origin; /* "https://host:port", with http or https */
    char *host;   /* "host:port" */
    char *name;   /* the host alone, as a resolver takes it */
    int port;
    bool is_secure;
    char *prefix;     /* the path before "/v1", with no slash at its end; often "" */
    bool has_ignored; /* it had a user, a query or a fragment */
};

/* On failure there is nothing to finish. */
bool daemon_url_parse(struct daemon_url *url, const char *text);
void daemon_url_finish(struct daemon_url *url);

/* Takes the next item off a list that commas or spaces separate, for the caller to free. NULL at
 * the list's end. */
char *text_next_item(const char **list);

/* What follows `prefix`, which is in lower case, if `text` starts with it in any case; else NULL.
 */
const char *text_after(const char *text, const char *prefix);

/* These return text for the caller to free. "cameras/main" gives "/v1/cameras/main". */
char *path_complete(const char *path);
char *path_escape(const char *text);

/* The decoded value that the path's query gives `name`, or "". */
char *path_option(const char *path, const char *name);
char *path_without_option(const char *path, const char *name);

/* Whether a complete path names one camera, or the view of one display. */
bool path_is_camera(const char *path);
bool path_is_view(const char *path);

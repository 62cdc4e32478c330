/* Fetches blobs over HTTP, one at a time, without blocking. `struct download download = {0}` is an
 * idle one. */
#pragma once

#include <curl/curl.h>

#include "clients/c/endpoint.h"
#include "protocol/base/buffer.h"

struct download {
    CURLM *multi; /* not the link's, whose pool might close the WebSocket as an idle connection */
    CURL *curl;   /* NULL while idle */
    struct buffer bytes;
};

enum download_state {
    DOWNLOAD_RUNNING,
    DOWNLOAD_DONE, /* the caller may take `bytes` */
    DOWNLOAD_FAILED
};

/* Only while it is idle. */
void download_start(struct download *download, const struct endpoints *endpoints,
                    const struct endpoint *endpoint, const char *hash);

/* Reads what has arrived. Unless it is still running, it is then idle. */
enum download_state download_run(struct download *download, struct camrig_error *error);

void download_finish(struct download *download);

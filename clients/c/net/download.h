/* Fetches blobs over HTTP, one at a time, without blocking. `struct download download = {0}` is an
 * idle one. */
#pragma once

#include "clients/c/net/http.h"
#include "clients/c/net/stream.h"

struct download {
    struct stream *stream; /* NULL while idle */
    struct buffer in, out;
    struct http_response response;
    double heard;
    struct buffer bytes; /* the caller may take them when it is done */
};

void download_start(struct download *download, const struct endpoints *endpoints,
                    const struct endpoint *endpoint, const char *hash);

/* Reads what has arrived. Unless it is still waiting, it is then idle. */
enum progress download_run(struct download *download, struct camrig_error *error);

void download_finish(struct download *download);

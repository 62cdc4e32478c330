#include "clients/c/net/download.h"

#include <stdlib.h>

#include "clients/c/error.h"
#include "clients/c/system/system.h"
#include "protocol/base/alloc.h"

/* How long a connection may take to open, or stay silent. */
static const double PATIENCE_SECONDS = 5;

enum {
    READ_BUDGET = 1 << 20
};

void download_start(struct download *download, const struct endpoints *endpoints,
                    const struct endpoint *endpoint, const char *hash) {
    download_finish(download);
    download->stream = stream_create(endpoints, endpoint);
    download->heard = local_now();
    char *target = must_format("/v1/blobs/%s", hash);
    http_write_get(&download->out, endpoints, endpoint, target, "Connection: close\r\n");
    free(target);
}

static enum progress advance(struct download *download, struct camrig_error *error) {
    struct stream *stream = download->stream;
    enum progress progress = stream_connect(stream, error);
    if (progress != PROGRESS_DONE) {
        return progress;
    }
    stream_send(stream, &download->out);
    if (stream_receive(stream, &download->in, READ_BUDGET) > 0) {
        download->heard = local_now();
    }
    struct http_response *response = &download->response;
    enum http_result result = http_read_response(response, &download->in, stream_has_ended(stream));
    if (response->status && response->status != 200) {
        error_set(error, ERROR_UNREACHABLE, "the daemon answered %d", response->status);
        return PROGRESS_FAILED;
    }
    if (result == HTTP_BROKEN) {
        error_set(error, ERROR_UNREACHABLE, "the answer broke off");
        return PROGRESS_FAILED;
    }
    return result == HTTP_WHOLE ? PROGRESS_DONE : PROGRESS_WAITING;
}

enum progress download_run(struct download *download, struct camrig_error *error) {
    enum progress progress = advance(download, error);
    if (progress == PROGRESS_WAITING && local_now() > download->heard + PATIENCE_SECONDS) {
        error_set(error, ERROR_UNREACHABLE, "the daemon does not answer");
        progress = PROGRESS_FAILED;
    }
    if (progress != PROGRESS_WAITING) {
        struct buffer bytes = download->response.body;
        download->response.body = (struct buffer){0};
        download_finish(download);
        download->bytes = bytes;
    }
    return progress;
}

void download_finish(struct download *download) {
    stream_destroy(download->stream);
    http_response_finish(&download->response);
    buffer_finish(&download->in);
    buffer_finish(&download->out);
    buffer_finish(&download->bytes);
    *download = (struct download){0};
}

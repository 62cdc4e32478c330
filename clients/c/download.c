#include "clients/c/download.h"

#include <stdlib.h>

#include "clients/c/error.h"
#include "protocol/base/alloc.h"

/* How long a connection may take to open, or stay silent. */
static const long PATIENCE_SECONDS = 5;

static size_t take_bytes(char *bytes, size_t size, size_t count, void *context) {
    buffer_append(context, bytes, size * count);
    return size * count;
}

void download_start(struct download *download, const struct endpoints *endpoints,
                    const struct endpoint *endpoint, const char *hash) {
    if (!download->multi) {
        download->multi = must_exist(curl_multi_init());
    }
    buffer_finish(&download->bytes);
    CURL *curl = download->curl = endpoints_create_curl(endpoints);
    char *url = must_format("%s%s/v1/blobs/%s", endpoint->url.origin, endpoint->url.prefix, hash);
    curl_easy_setopt(curl, CURLOPT_URL, url);
    free(url);
    if (endpoints->token) {
        curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
        curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, endpoints->token);
    }
    curl_easy_setopt(curl, CURLOPT_FAILONERROR, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, PATIENCE_SECONDS);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, PATIENCE_SECONDS);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, take_bytes);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &download->bytes);
    curl_multi_add_handle(download->multi, curl);
}

static void stop(struct download *download) {
    if (download->curl) {
        curl_multi_remove_handle(download->multi, download->curl);
        curl_easy_cleanup(download->curl);
        download->curl = NULL;
    }
}

enum download_state download_run(struct download *download, struct camrig_error *error) {
    int count;
    curl_multi_perform(download->multi, &count);
    const CURLMsg *done = curl_multi_info_read(download->multi, &count);
    if (!done) {
        return DOWNLOAD_RUNNING;
    }
    CURLcode result = done->data.result;
    long status = 0;
    curl_easy_getinfo(download->curl, CURLINFO_RESPONSE_CODE, &status);
    stop(download);
    if (result == CURLE_OK) {
        return DOWNLOAD_DONE;
    }
    if (result == CURLE_HTTP_RETURNED_ERROR) {
        error_set(error, ERROR_UNREACHABLE, "the daemon answered %ld", status);
    } else {
        error_set(error, ERROR_UNREACHABLE, "%s", curl_easy_strerror(result));
    }
    return DOWNLOAD_FAILED;
}

void download_finish(struct download *download) {
    stop(download);
    curl_multi_cleanup(download->multi);
    buffer_finish(&download->bytes);
}

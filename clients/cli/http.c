#include "clients/cli/http.h"

#include <curl/curl.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"

enum {
    CONNECT_TIMEOUT_MS = 5000,
    MAX_BODY_BYTES = 1 << 30
};

_Static_assert(sizeof((struct http_response){0}).error >= CURL_ERROR_SIZE, "libcurl fills it");

static size_t on_body(char *bytes, size_t size, size_t count, void *context) {
    struct buffer *body = context;
    buffer_append(body, bytes, size * count);
    return body->length <= MAX_BODY_BYTES ? size * count : 0;
}

/* Called once the connection stands, TLS included, and before the request's first byte leaves. */
static int on_connected(void *context, char *remote, char *local, int remote_port, int local_port) {
    (void)remote, (void)local, (void)remote_port, (void)local_port;
    ((struct http_response *)context)->may_have_arrived = true;
    return CURL_PREREQFUNC_OK;
}

static struct curl_slist *make_headers(const struct http_request *request) {
    struct curl_slist *headers =
        must_exist(curl_slist_append(NULL, "Content-Type: application/json"));
    if (request->token) {
        char *line = must_format("Authorization: Bearer %s", request->token);
        headers = must_exist(curl_slist_append(headers, line));
        free(line);
    }
    return request->condition ? must_exist(curl_slist_append(headers, request->condition))
                              : headers;
}

void http_send(const struct http_request *request, struct http_response *response) {
    *response = (struct http_response){0};
    /* Never a handle that has been used: libcurl repeats a request if a kept connection fails. */
    CURL *curl = must_exist(curl_easy_init());
    struct curl_slist *headers = make_headers(request);
    curl_easy_setopt(curl, CURLOPT_URL, request->url);
    curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method);
    curl_easy_setopt(curl, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "camrigctl/" CAMRIG_VERSION);
    if (request->body) {
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->body);
    }
    if (request->ca_file) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, request->ca_file);
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
    }
    /* An http_proxy meant for the internet would be handed the token. */
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT_MS, (long)CONNECT_TIMEOUT_MS);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)(request->timeout * 1000));
    curl_easy_setopt(curl, CURLOPT_TCP_KEEPALIVE, 1L);
    curl_easy_setopt(curl, CURLOPT_PREREQFUNCTION, on_connected);
    curl_easy_setopt(curl, CURLOPT_PREREQDATA, response);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_body);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &response->body);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, response->error);
    CURLcode result = curl_easy_perform(curl);
    long system_error = 0;
    curl_easy_getinfo(curl, CURLINFO_OS_ERRNO, &system_error);
    if (result == CURLE_OK) {
        curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &response->status);
    } else if (result == CURLE_COULDNT_CONNECT && system_error) {
        snprintf(response->error, sizeof response->error, "%s", strerror((int)system_error));
    } else if (!*response->error) {
        snprintf(response->error, sizeof response->error, "%s", curl_easy_strerror(result));
    }
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
}

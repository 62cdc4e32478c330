#include "clients/c/endpoint.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/c/error.h"
#include "protocol/base/alloc.h"

static bool add_endpoint(struct endpoints *endpoints, const char *text, const char *name,
                         struct camrig_error *error) {
    struct daemon_url url;
    if (!daemon_url_parse(&url, text)) {
        return error_set(error, ERROR_ARGUMENT, "\"%s\" is not an http, https, ws or wss URL",
                         text);
    }
    char *client = path_escape(name ? name : "");
    char *target = must_format("%s/v1/stream%s%s", url.prefix, *client ? "?client=" : "", client);
    free(client);
    size_t size = ++endpoints->count * sizeof *endpoints->items;
    endpoints->items = must_resize(endpoints->items, size);
    endpoints->items[endpoints->count - 1] = (struct endpoint){url, target};
    return true;
}

static bool check_options(const struct camrig_options *options, struct camrig_error *error) {
    for (const char *next = options->token; next && *next; next++) {
        if (*next < '!' || *next > '~') {
            return error_set(error, ERROR_ARGUMENT,
                             "The token has a space, a line end or a character that is not ASCII");
        }
    }
    if (options->ca_file && access(options->ca_file, R_OK) != 0) {
        return error_set(error, ERROR_ARGUMENT, "Cannot read the certificates in %s: %s",
                         options->ca_file, strerror(errno));
    }
    return true;
}

bool endpoints_init(struct endpoints *endpoints, const char *urls,
                    const struct camrig_options *options, struct camrig_error *error) {
    *endpoints = (struct endpoints){0};
    const char *list = urls ? urls : "";
    bool valid = check_options(options, error);
    for (char *text; valid && (text = daemon_url_next(&list)); free(text)) {
        valid = add_endpoint(endpoints, text, options->name, error);
    }
    if (valid && endpoints->count == 0) {
        valid = error_set(error, ERROR_ARGUMENT,
                          "camrig needs the URL of a daemon, such as http://127.0.0.1:7460");
    }
    if (!valid) {
        endpoints_finish(endpoints);
        return false;
    }
    endpoints->token = options->token && *options->token ? must_copy_text(options->token) : NULL;
    endpoints->ca_file = must_copy_text(options->ca_file);
    return true;
}

void endpoints_finish(struct endpoints *endpoints) {
    for (size_t i = 0; i < endpoints->count; i++) {
        daemon_url_finish(&endpoints->items[i].url);
        free(endpoints->items[i].target);
    }
    free(endpoints->items);
    free(endpoints->token);
    free(endpoints->ca_file);
    *endpoints = (struct endpoints){0};
}

CURL *endpoints_create_curl(const struct endpoints *endpoints) {
    CURL *curl = must_exist(curl_easy_init());
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    /* Else TLS would offer HTTP/2, and http_proxy would get a request not meant for a proxy. */
    curl_easy_setopt(curl, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    if (endpoints->ca_file) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, endpoints->ca_file);
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
    }
    return curl;
}

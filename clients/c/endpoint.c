#include "clients/c/endpoint.h"

#include <curl/curl.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clients/c/error.h"
#include "protocol/base/alloc.h"

static char *adopt_from_curl(char *text) {
    char *copy = must_copy_text(text);
    curl_free(text);
    return copy;
}

char *path_escape(const char *text) {
    return adopt_from_curl(must_exist(curl_easy_escape(NULL, text, 0)));
}

char *path_complete(const char *path) {
    const char *relative = path + (path[0] == '/');
    return must_format("%s%s", strncmp(relative, "v1/", 3) == 0 ? "/" : "/v1/", relative);
}

char *path_option(const char *path, const char *name) {
    size_t length = strlen(name);
    const char *value = "";
    for (const char *mark = strchr(path, '?'); mark; mark = strchr(mark + 1, '&')) {
        if (strncmp(mark + 1, name, length) == 0 && mark[1 + length] == '=') {
            value = mark + length + 2;
        }
    }
    char *escaped = must_exist(strndup(value, strcspn(value, "&")));
    char *decoded = adopt_from_curl(must_exist(curl_easy_unescape(NULL, escaped, 0, NULL)));
    free(escaped);
    return decoded;
}

/* NULL if the URL has no such part. */
static char *url_part(CURLU *url, CURLUPart part) {
    char *text = NULL;
    curl_url_get(url, part, &text, 0);
    return adopt_from_curl(text);
}

static bool drop_suffix(char *text, const char *suffix) {
    size_t length = strlen(text);
    size_t suffix_length = strlen(suffix);
    if (length < suffix_length || strcmp(text + length - suffix_length, suffix) != 0) {
        return false;
    }
    text[length - suffix_length] = '\0';
    return true;
}

static char *stream_target(CURLU *url, const char *name) {
    char *prefix = must_exist(url_part(url, CURLUPART_PATH));
    while (drop_suffix(prefix, "/")) {
    }
    if (!drop_suffix(prefix, "/v1/stream")) {
        drop_suffix(prefix, "/v1");
    }
    char *client = path_escape(name ? name : "");
    char *target = must_format("%s/v1/stream%s%s", prefix, *client ? "?client=" : "", client);
    free(client);
    free(prefix);
    return target;
}

/* The URL with http or https for its scheme, or NULL if it has a foreign one. */
static char *as_http(const char *text) {
    if (!strstr(text, "://")) {
        return must_format("http://%s", text);
    }
    if (strncasecmp(text, "ws://", 5) == 0 || strncasecmp(text, "wss://", 6) == 0) {
        return must_format("http%s", text + 2);
    }
    bool is_http = strncasecmp(text, "http://", 7) == 0 || strncasecmp(text, "https://", 8) == 0;
    return is_http ? must_copy_text(text) : NULL;
}

static bool add_endpoint(struct endpoints *endpoints, const char *text, const char *name,
                         struct camrig_error *error) {
    char *whole = as_http(text);
    CURLU *url = must_exist(curl_url());
    bool valid = whole && curl_url_set(url, CURLUPART_URL, whole, 0) == CURLUE_OK;
    if (valid) {
        char *scheme = must_exist(url_part(url, CURLUPART_SCHEME));
        char *host = must_exist(url_part(url, CURLUPART_HOST));
        char *port = url_part(url, CURLUPART_PORT);
        size_t size = ++endpoints->count * sizeof *endpoints->items;
        endpoints->items = must_resize(endpoints->items, size);
        struct endpoint *endpoint = &endpoints->items[endpoints->count - 1];
        endpoint->host = port ? must_format("%s:%s", host, port) : must_copy_text(host);
        endpoint->origin = must_format("%s://%s", scheme, endpoint->host);
        endpoint->target = stream_target(url, name);
        free(scheme);
        free(host);
        free(port);
    }
    curl_url_cleanup(url);
    free(whole);
    return valid ||
           error_set(error, ERROR_ARGUMENT, "\"%s\" is not an http, https, ws or wss URL", text);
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
    char *list = must_copy_text(urls ? urls : "");
    char *rest = NULL;
    bool valid = check_options(options, error);
    for (char *text = strtok_r(list, ", \t\r\n", &rest); text && valid;
         text = strtok_r(NULL, ", \t\r\n", &rest)) {
        valid = add_endpoint(endpoints, text, options->name, error);
    }
    free(list);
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
        free(endpoints->items[i].origin);
        free(endpoints->items[i].host);
        free(endpoints->items[i].target);
    }
    free(endpoints->items);
    free(endpoints->token);
    free(endpoints->ca_file);
    *endpoints = (struct endpoints){0};
}

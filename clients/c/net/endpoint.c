#include "clients/c/net/endpoint.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/c/error.h"
#include "clients/c/net/tls.h"
#include "protocol/base/alloc.h"

static bool add_endpoint(struct endpoints *endpoints, const char *text, const char *name,
                         struct camrig_error *error) {
    struct daemon_url url;
    if (!daemon_url_parse(&url, text)) {
        return error_set(error, ERROR_ARGUMENT, "\"%s\" is not an http, https, ws or wss URL",
                         text);
    }
    if (url.is_secure && !tls_is_built()) {
        daemon_url_finish(&url);
        return error_set(error, ERROR_ARGUMENT,
                         "\"%s\" needs TLS, and this libcamrig was built without CAMRIG_TLS", text);
    }
    char *client = path_escape(name ? name : "");
    char *target = must_format("/v1/stream%s%s", *client ? "?client=" : "", client);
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
    FILE *certificates = options->ca_file ? fopen(options->ca_file, "r") : NULL;
    if (certificates) {
        fclose(certificates);
    } else if (options->ca_file) {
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
    for (char *text; valid && (text = text_next_item(&list)); free(text)) {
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

#include "clients/c/url.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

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

char *path_without_option(const char *path, const char *name) {
    size_t name_length = strlen(name);
    size_t length = strcspn(path, "?");
    char *shorter = must_copy_text(path);
    char *end = shorter + length;
    char separator = '?';
    for (const char *mark = path + length; *mark; mark += 1 + length) {
        length = strcspn(mark + 1, "&");
        if (strncmp(mark + 1, name, name_length) != 0 || mark[1 + name_length] != '=') {
            *end++ = separator;
            memcpy(end, mark + 1, length);
            end += length;
            separator = '&';
        }
    }
    *end = '\0';
    return shorter;
}

/* What follows `prefix` and one name, less a slash; NULL if the path does not start so. */
static const char *after_name(const char *path, const char *prefix) {
    if (!path || strncmp(path, prefix, strlen(prefix)) != 0) {
        return NULL;
    }
    const char *name = path + strlen(prefix);
    const char *rest = name + strcspn(name, "/?");
    return rest == name ? NULL : rest + (*rest == '/');
}

static bool is_end(const char *rest) {
    return rest && (*rest == '\0' || *rest == '?');
}

bool path_is_camera(const char *path) {
    return is_end(after_name(path, "/v1/cameras/"));
}

bool path_is_view(const char *path) {
    return is_end(after_name(after_name(path, "/v1/rigs/"), "views/"));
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

static char *prefix_of(CURLU *url) {
    char *prefix = must_exist(url_part(url, CURLUPART_PATH));
    while (drop_suffix(prefix, "/")) {
    }
    if (!drop_suffix(prefix, "/v1/stream")) {
        drop_suffix(prefix, "/v1");
    }
    return prefix;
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

bool daemon_url_parse(struct daemon_url *url, const char *text) {
    char *whole = as_http(text);
    CURLU *parsed = must_exist(curl_url());
    bool valid = whole && curl_url_set(parsed, CURLUPART_URL, whole, 0) == CURLUE_OK;
    if (valid) {
        char *scheme = must_exist(url_part(parsed, CURLUPART_SCHEME));
        char *host = must_exist(url_part(parsed, CURLUPART_HOST));
        char *port = url_part(parsed, CURLUPART_PORT);
        char *user = url_part(parsed, CURLUPART_USER);
        url->host = port ? must_format("%s:%s", host, port) : must_copy_text(host);
        url->origin = must_format("%s://%s", scheme, url->host);
        url->prefix = prefix_of(parsed);
        url->has_ignored = user || strpbrk(text, "?#");
        free(scheme);
        free(host);
        free(port);
        free(user);
    }
    curl_url_cleanup(parsed);
    free(whole);
    return valid;
}

void daemon_url_finish(struct daemon_url *url) {
    free(url->origin);
    free(url->host);
    free(url->prefix);
}

char *daemon_url_next(const char **list) {
    static const char separators[] = ", \t\r\n";
    const char *start = *list + strspn(*list, separators);
    size_t length = strcspn(start, separators);
    *list = start + length;
    return length > 0 ? must_exist(strndup(start, length)) : NULL;
}

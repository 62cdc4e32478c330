#include "clients/c/url.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"
#include "protocol/base/buffer.h"

#define ALPHANUMERICS "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static char *copy_part(const char *text, size_t length) {
    return must_format("%.*s", (int)length, text);
}

/* Not tolower(), which follows the program's locale. */
const char *text_after(const char *text, const char *prefix) {
    for (; *prefix; text++, prefix++) {
        if ((*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text) != *prefix) {
            return NULL;
        }
    }
    return text;
}

char *path_escape(const char *text) {
    struct buffer escaped = {0};
    for (; *text; text++) {
        if (strchr(ALPHANUMERICS "-._~", *text)) {
            buffer_append(&escaped, text, 1);
        } else {
            buffer_printf(&escaped, "%%%02X", (unsigned char)*text);
        }
    }
    return buffer_take(&escaped);
}

static char *unescape_part(const char *text, size_t length) {
    char *plain = copy_part(text, length);
    char *end = plain;
    for (const char *next = plain; *next; next++) {
        if (*next == '%' && strspn(next + 1, "0123456789abcdefABCDEF") >= 2) {
            *end++ = (char)strtol((char[]){next[1], next[2], '\0'}, NULL, 16);
            next += 2;
        } else {
            *end++ = *next;
        }
    }
    *end = '\0';
    return plain;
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
    return unescape_part(value, strcspn(value, "&"));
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

static bool drop_suffix(char *text, const char *suffix) {
    size_t length = strlen(text);
    size_t suffix_length = strlen(suffix);
    if (length < suffix_length || strcmp(text + length - suffix_length, suffix) != 0) {
        return false;
    }
    text[length - suffix_length] = '\0';
    return true;
}

static char *prefix_of(const char *path) {
    char *prefix = copy_part(path, strcspn(path, "?#"));
    while (drop_suffix(prefix, "/")) {
    }
    if (!drop_suffix(prefix, "/v1/stream")) {
        drop_suffix(prefix, "/v1");
    }
    return prefix;
}

/* NULL if the scheme is foreign. */
static const char *after_scheme(const char *text, bool *is_secure) {
    static const char *const schemes[] = {"http://", "ws://", "https://", "wss://"};
    for (size_t i = 0; i < ARRAY_LENGTH(schemes); i++) {
        const char *rest = text_after(text, schemes[i]);
        if (rest) {
            *is_secure = i >= 2;
            return rest;
        }
    }
    return strstr(text, "://") ? NULL : text;
}

/* Of a name, an IPv4 address, or an IPv6 address in brackets. 0 if there is none. */
static size_t host_length(const char *host) {
    if (*host != '[') {
        return strspn(host, ALPHANUMERICS "-._~");
    }
    size_t length = 1 + strspn(host + 1, ALPHANUMERICS "-._~:%");
    return host[length] == ']' && memchr(host, ':', length) ? length + 1 : 0;
}

/* A zone may follow "%25", as RFC 6874 has it, or a bare "%". */
static char *address_in_brackets(const char *host, size_t length) {
    char *address = copy_part(host + 1, length - 2);
    char *mark = strstr(address, "%25");
    if (mark && mark[3]) {
        memmove(mark + 1, mark + 3, strlen(mark + 3) + 1);
    }
    return address;
}

static bool has_space_or_control(const char *text) {
    while ((unsigned char)*text > ' ' && *text != 0x7f) {
        text++;
    }
    return *text != '\0';
}

bool daemon_url_parse(struct daemon_url *url, const char *text) {
    bool is_secure = false;
    const char *authority = after_scheme(text, &is_secure);
    if (!authority || has_space_or_control(text)) {
        return false;
    }
    const char *path = authority + strcspn(authority, "/?#");
    const char *user_end = memchr(authority, '@', (size_t)(path - authority));
    const char *host = user_end ? user_end + 1 : authority;
    size_t length = host_length(host);
    bool has_colon = host[length] == ':';
    const char *digits = host + length + has_colon;
    size_t digit_count = has_colon ? strspn(digits, "0123456789") : 0;
    long port = is_secure ? 443 : 80;
    if (digit_count > 0) {
        port = strtol(digits, NULL, 10);
    }
    if (length == 0 || digits + digit_count != path || port > 65535) {
        return false;
    }
    *url = (struct daemon_url){
        .host = copy_part(host, digit_count > 0 ? (size_t)(path - host) : length),
        .name = *host == '[' ? address_in_brackets(host, length) : copy_part(host, length),
        .port = (int)port,
        .is_secure = is_secure,
        .prefix = prefix_of(path),
        .has_ignored = user_end || strpbrk(text, "?#"),
    };
    url->origin = must_format("%s://%s", is_secure ? "https" : "http", url->host);
    return true;
}

void daemon_url_finish(struct daemon_url *url) {
    free(url->origin);
    free(url->host);
    free(url->name);
    free(url->prefix);
}

char *text_next_item(const char **list) {
    static const char separators[] = ", \t\r\n";
    const char *start = *list + strspn(*list, separators);
    size_t length = strcspn(start, separators);
    *list = start + length;
    return length > 0 ? copy_part(start, length) : NULL;
}

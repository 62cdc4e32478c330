#include "clients/c/net/http.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

enum {
    LONGEST_HEAD = 64 * 1024
};

void http_write_get(struct buffer *out, const struct endpoints *endpoints,
                    const struct endpoint *endpoint, const char *target, const char *headers) {
    buffer_printf(out,
                  "GET %s%s HTTP/1.1\r\nHost: %s\r\nUser-Agent: libcamrig/" CAMRIG_VERSION "\r\n%s",
                  endpoint->url.prefix, target, endpoint->url.host, headers);
    if (endpoints->token) {
        buffer_printf(out, "Authorization: Bearer %s\r\n", endpoints->token);
    }
    buffer_append_text(out, "\r\n");
}

const char *http_header(const struct http_response *response, const char *name) {
    for (const char *line = response->head; (line = strchr(line, '\n'));) {
        const char *value = text_after(++line, name);
        if (value) {
            return value + strspn(value, " \t");
        }
    }
    return NULL;
}

static enum http_result read_head(struct http_response *response, struct buffer *in) {
    const char *head = buffer_text(in);
    const char *end = strstr(head, "\r\n\r\n");
    if (!end) {
        return in->length < LONGEST_HEAD ? HTTP_INCOMPLETE : HTTP_BROKEN;
    }
    long status = strncmp(head, "HTTP/1.", 7) == 0 ? strtol(head + 8, NULL, 10) : 0;
    if (status < 100 || status > 999) {
        return HTTP_BROKEN;
    }
    response->status = (int)status;
    response->head = must_format("%.*s", (int)(end - head), head);
    buffer_consume(in, (size_t)(end + 4 - head));
    return HTTP_WHOLE;
}

/* The daemon sends no chunks, but a proxy may. */
static enum http_result read_chunks(struct buffer *body, struct buffer *in) {
    const char *next = buffer_text(in);
    const char *end = next + in->length;
    for (const char *line_end; (line_end = memchr(next, '\n', (size_t)(end - next)));) {
        char *digits_end;
        unsigned long long size = strtoull(next, &digits_end, 16);
        size_t left = (size_t)(end - line_end - 1);
        if (digits_end == next || digits_end > line_end) {
            return HTTP_BROKEN;
        }
        if (size == 0) {
            return HTTP_WHOLE;
        }
        if (left < 2 || left - 2 < size) {
            break;
        }
        buffer_append(body, line_end + 1, (size_t)size);
        next = line_end + 1 + size + 2;
    }
    buffer_consume(in, (size_t)(next - in->data));
    return HTTP_INCOMPLETE;
}

static enum http_result read_body(struct http_response *response, struct buffer *in,
                                  bool has_ended) {
    if (response->status == 101) {
        return HTTP_WHOLE;
    }
    if (http_header(response, "transfer-encoding:")) {
        return read_chunks(&response->body, in);
    }
    buffer_append(&response->body, in->data, in->length);
    in->length = 0;
    const char *length = http_header(response, "content-length:");
    bool is_whole = length ? response->body.length >= strtoull(length, NULL, 10) : has_ended;
    return is_whole ? HTTP_WHOLE : HTTP_INCOMPLETE;
}

enum http_result http_read_response(struct http_response *response, struct buffer *in,
                                    bool has_ended) {
    enum http_result result = response->status ? HTTP_WHOLE : read_head(response, in);
    if (result == HTTP_WHOLE) {
        result = read_body(response, in, has_ended);
    }
    return result == HTTP_INCOMPLETE && has_ended ? HTTP_BROKEN : result;
}

void http_response_finish(struct http_response *response) {
    free(response->head);
    buffer_finish(&response->body);
    *response = (struct http_response){0};
}

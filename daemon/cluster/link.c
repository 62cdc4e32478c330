#include "daemon/cluster/link.h"

#include <curl/curl.h>
#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/net/address.h"
#include "protocol/base/alloc.h"
#include "protocol/websocket/frames.h"

enum {
    READ_BYTES = 64 << 10,
    MAX_HEAD_BYTES = 8 << 10
};

static const double opening_seconds = 2;
/* Long, since a leader may be busy with a large restore. If it has hung, etcd says so sooner. */
static const double silence_seconds = 20;

struct link {
    uv_tcp_t tcp;
    uv_getaddrinfo_t lookup;
    uv_connect_t connect;
    /* It is freed when the socket has closed and the look-up is back. */
    int holds;
    const struct link_events *events; /* NULL once it is lost or destroyed */
    void *context;
    struct timer *silence;
    const char *fault; /* for the timer to report, if not silence */
    double heard;

    struct buffer head; /* of the handshake: first ours, then theirs */
    bool is_open;
    /* Not masked: that keeps a web page from steering what a proxy sees, and here is none. */
    struct frames frames;
    char read_space[READ_BYTES];
};

struct write {
    uv_write_t request;
    struct buffer bytes;
};

static void lose(struct link *link, const char *reason) {
    const struct link_events *events = link->events;
    link->events = NULL;
    if (events) {
        events->lost(link->context, reason);
    }
}

static void fail_soon(struct link *link, const char *reason) {
    link->fault = reason;
    timer_once(link->silence, 0);
}

static void on_silence(void *context) {
    struct link *link = context;
    double left =
        link->heard + (link->is_open ? silence_seconds : opening_seconds) - steady_seconds();
    if (link->fault || left <= 0) {
        lose(link, link->fault ? link->fault : "it is silent");
    } else {
        timer_once(link->silence, left);
    }
}

static void on_written(uv_write_t *request, int status) {
    (void)status; /* a broken socket shows when it is read */
    struct write *write = CONTAINER_OF(request, struct write, request);
    buffer_finish(&write->bytes);
    free(write);
}

static void write_bytes(struct link *link, struct buffer *bytes) {
    struct write *write = must_alloc(sizeof *write);
    write->bytes = *bytes;
    *bytes = (struct buffer){0};
    uv_buf_t part = uv_buf_init(write->bytes.data, write->bytes.length);
    int error = uv_write(&write->request, (uv_stream_t *)&link->tcp, &part, 1, on_written);
    if (error) {
        on_written(&write->request, error);
        fail_soon(link, uv_strerror(error));
    }
}

static void flush(struct link *link) {
    if (link->frames.out.length > 0) {
        write_bytes(link, &link->frames.out);
    }
}

static void on_message(void *context, const char *bytes, size_t length, bool is_text) {
    (void)is_text;
    struct link *link = context;
    if (link->events) {
        link->events->message(link->context, bytes, length);
    }
}

static void read_frames(struct link *link, const char *bytes, size_t length) {
    buffer_append(&link->frames.in, bytes, length);
    if (!frames_receive(&link->frames)) {
        lose(link, "it closed the connection");
    } else if (link->events) {
        flush(link);
    }
}

static void read_handshake(struct link *link, const char *bytes, size_t length) {
    buffer_append(&link->head, bytes, length);
    const char *head = buffer_text(&link->head);
    const char *end = strstr(head, "\r\n\r\n");
    if (!end && link->head.length < MAX_HEAD_BYTES) {
        return;
    }
    if (!end || strncmp(head, "HTTP/1.1 101 ", 13) != 0) {
        lose(link, "it refused the connection");
        return;
    }
    link->is_open = true;
    link->events->opened(link->context);
    read_frames(link, end + 4, link->head.length - (size_t)(end + 4 - head));
}

static void give_space(uv_handle_t *handle, size_t suggested, uv_buf_t *space) {
    (void)suggested;
    struct link *link = handle->data;
    *space = uv_buf_init(link->read_space, sizeof link->read_space);
}

static void on_read(uv_stream_t *stream, ssize_t length, const uv_buf_t *space) {
    struct link *link = stream->data;
    if (length < 0) {
        lose(link, length == UV_EOF ? "it closed the connection" : uv_strerror((int)length));
    } else if (length > 0 && link->events) {
        (link->is_open ? read_frames : read_handshake)(link, space->base, length);
        link->heard = steady_seconds();
    }
}

static void on_connected(uv_connect_t *request, int status) {
    struct link *link = CONTAINER_OF(request, struct link, connect);
    if (status < 0) {
        lose(link, uv_strerror(status));
    } else if (link->events) {
        uv_tcp_nodelay(&link->tcp, true);
        uv_read_start((uv_stream_t *)&link->tcp, give_space, on_read);
        write_bytes(link, &link->head);
    }
}

static void release(struct link *link) {
    if (--link->holds == 0) {
        frames_finish(&link->frames);
        buffer_finish(&link->head);
        free(link);
    }
}

static void on_resolved(uv_getaddrinfo_t *request, int status, struct addrinfo *found) {
    struct link *link = CONTAINER_OF(request, struct link, lookup);
    if (status == 0 && link->events) {
        status = uv_tcp_connect(&link->connect, &link->tcp, address_preferred(found)->ai_addr,
                                on_connected);
    }
    if (status < 0) {
        lose(link, uv_strerror(status));
    }
    uv_freeaddrinfo(found);
    release(link);
}

/* The caller frees both with curl_free(). */
static bool split_url(const char *url, char **host, char **port) {
    CURLU *parts = must_exist(curl_url());
    *host = *port = NULL;
    bool is_valid = strncmp(url, "http://", 7) == 0 &&
                    curl_url_set(parts, CURLUPART_URL, url, 0) == CURLUE_OK &&
                    curl_url_get(parts, CURLUPART_HOST, host, 0) == CURLUE_OK &&
                    curl_url_get(parts, CURLUPART_PORT, port, CURLU_DEFAULT_PORT) == CURLUE_OK;
    curl_url_cleanup(parts);
    if (is_valid && **host == '[') {
        size_t length = strlen(*host) - 2;
        memmove(*host, *host + 1, length);
        (*host)[length] = '\0';
    }
    return is_valid;
}

bool link_check_url(const char *url, struct problem *problem) {
    char *host;
    char *port;
    bool is_valid =
        split_url(url, &host, &port) && strcmp(host, "0.0.0.0") != 0 && strcmp(host, "::") != 0;
    curl_free(host);
    curl_free(port);
    return is_valid ||
           problem_set(
               problem, PROBLEM_INVALID_VALUE, NULL,
               "other daemons cannot reach this one at %s; give --advertise http://HOST:PORT", url);
}

struct link *link_create(uv_loop_t *loop, const char *url, const char *secret,
                         const struct link_events *events, void *context) {
    struct link *link = must_alloc(sizeof *link);
    uv_tcp_init(loop, &link->tcp);
    link->tcp.data = link;
    link->holds = 1;
    link->events = events;
    link->context = context;
    link->heard = steady_seconds();
    link->silence = timer_new(loop, on_silence, link);
    timer_once(link->silence, opening_seconds);
    link->frames = (struct frames){.message = on_message, .context = link};
    buffer_printf(&link->head,
                  "GET /v1/stream HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: "
                  "websocket\r\n"
                  "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: Y2FtcmlnIGZvbGxvd2VyLg==\r\n"
                  "Authorization: Bearer %s\r\n\r\n",
                  secret);
    char *host;
    char *port;
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM};
    if (split_url(url, &host, &port) &&
        uv_getaddrinfo(loop, &link->lookup, on_resolved, host, port, &hints) == 0) {
        link->holds++;
    } else {
        fail_soon(link, "its URL is not valid");
    }
    curl_free(host);
    curl_free(port);
    return link;
}

static void on_closed(uv_handle_t *handle) {
    release(handle->data);
}

void link_destroy(struct link *link) {
    if (link) {
        link->events = NULL;
        timer_destroy(link->silence);
        uv_close((uv_handle_t *)&link->tcp, on_closed);
    }
}

void link_send(struct link *link, struct buffer *message) {
    /* Binary, since a part of a body may end in mid-character. */
    frames_send(&link->frames, message->data, message->length, false);
    buffer_finish(message);
    flush(link);
}

size_t link_unsent(const struct link *link) {
    return uv_stream_get_write_queue_size((const uv_stream_t *)&link->tcp);
}

bool link_is_sound(const struct link *link) {
    return link->is_open && link->events;
}

double link_silence(const struct link *link) {
    return steady_seconds() - link->heard;
}

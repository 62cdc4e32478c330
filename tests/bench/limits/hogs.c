#include "tests/bench/limits/hogs.h"

#include <poll.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/bench/kit/http.h"
#include "tests/bench/kit/websocket.h"

enum {
    MOST_BYTES = 16 << 20,
    MOST_VALUES = 1000000,
    CROWD = 32,
};

static const char read_views[] = "{\"id\":1,\"method\":\"GET\",\"path\":\"/v1/rigs/wall/views\"}";

/* Sends the same bytes over and over on each socket, and closes none. */
static void pump(const int *fds, int count, const struct buffer *bytes, bool reads) {
    struct pollfd polled[CROWD];
    size_t sent[CROWD] = {0};
    for (int i = 0; i < count; i++) {
        polled[i] = (struct pollfd){fds[i], POLLOUT | (reads ? POLLIN : 0), 0};
    }
    while (poll(polled, count, -1) > 0) {
        for (int i = 0; i < count; i++) {
            bool has_ended = polled[i].revents & (POLLERR | POLLHUP);
            if (polled[i].revents & POLLIN) {
                has_ended |= recv(fds[i], NULL, MOST_BYTES, MSG_TRUNC | MSG_DONTWAIT) == 0;
            }
            if (polled[i].revents & POLLOUT) {
                size_t rest = bytes->length - sent[i];
                ssize_t length =
                    send(fds[i], bytes->data + sent[i], rest < 65536 ? rest : 65536, MSG_DONTWAIT);
                sent[i] = (sent[i] + (length > 0 ? length : 0)) % bytes->length;
            }
            polled[i].fd = has_ended ? -1 : fds[i];
        }
    }
}

static void pump_calls(int port, int count, const char *const *calls, bool reads) {
    struct buffer frames = {0};
    while (frames.length < 65536) {
        for (const char *const *call = calls; *call; call++) {
            websocket_frame(&frames, *call);
        }
    }
    int fds[CROWD];
    for (int i = 0; i < count; i++) {
        struct websocket websocket;
        websocket_init(&websocket, port, "/v1/cameras/hog");
        fds[i] = websocket.fd;
    }
    pump(fds, count, &frames, reads);
}

static void pump_requests(int port, int count, const char *line, const char *body) {
    struct buffer request = {0};
    buffer_printf(&request, "%s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %zu\r\n\r\n%s", line,
                  strlen(body), body);
    int fds[CROWD];
    for (int i = 0; i < count; i++) {
        fds[i] = http_connect(port);
    }
    pump(fds, count, &request, true);
}

/* Of the greatest size, and of the values that take the most memory. */
static char *worst_body(void) {
    struct buffer text = {0};
    buffer_append_text(&text, "{\"junk\":[{}");
    for (int values = 3; values < MOST_VALUES; values++) {
        buffer_append_text(&text, ",{}             ");
    }
    buffer_append_text(&text, "]}");
    return buffer_take(&text);
}

static void behave(int port) {
    (void)port;
    pause();
}

static void flood_writes(int port) {
    static const char *const calls[] = {
        "{\"method\":\"PATCH\",\"path\":\"/v1/cameras/hog\",\"body\":{\"yaw\":1}}",
        "{\"id\":1,\"method\":\"PATCH\",\"path\":\"/v1/cameras/hog\",\"body\":{\"yaw\":2}}", NULL};
    pump_calls(port, 1, calls, true);
}

static void flood_large_reads(int port) {
    pump_calls(port, 1, (const char *const[]){read_views, NULL}, true);
}

static void flood_http(int port) {
    pump_requests(port, 1, "GET /v1/cameras/hog/geometry", "");
}

static void send_large_bodies(int port) {
    pump_requests(port, 1, "PATCH /v1/cameras/hog", worst_body());
}

static void send_large_messages(int port) {
    pump_calls(port, 1, (const char *const[]){worst_body(), NULL}, true);
}

static void crowd_with_large_bodies(int port) {
    pump_requests(port, CROWD, "PATCH /v1/cameras/hog", worst_body());
}

static void never_read(int port) {
    pump_calls(port, 1, (const char *const[]){read_views, NULL}, false);
}

static char *long_batch(const char *before, const char *after) {
    struct buffer text = {0};
    buffer_printf(&text, "%s{\"requests\":[", before);
    for (int i = 0; i < 16000; i++) {
        buffer_printf(&text, "%s{\"method\":\"GET\",\"path\":\"/v1/cameras/hog\"}", i ? "," : "");
    }
    buffer_printf(&text, "]}%s", after);
    return buffer_take(&text);
}

static void post_batches(int port) {
    pump_requests(port, 1, "POST /v1/batch", long_batch("", ""));
}

static void call_batches(int port) {
    const char *call =
        long_batch("{\"id\":1,\"method\":\"POST\",\"path\":\"/v1/batch\",\"body\":", "}");
    pump_calls(port, 1, (const char *const[]){call, NULL}, true);
}

static void subscribe_unread(int port) {
    for (int i = 0; i < 50; i++) {
        struct websocket websocket;
        char path[64];
        snprintf(path, sizeof path, "/v1/rigs/wall/views?client=c%d", i);
        websocket_init(&websocket, port, path);
    }
    pause();
}

static void subscribe_to_backup(int port) {
    struct websocket websocket;
    websocket_init(&websocket, port, "/v1/backup");
    while (recv(websocket.fd, NULL, MOST_BYTES, MSG_TRUNC) != 0) {
        poll(&(struct pollfd){websocket.fd, POLLIN, 0}, 1, -1);
    }
}

static void fetch_backups(int port) {
    pump_requests(port, 1, "GET /v1/backup", "");
}

const struct hog viewers[] = {
    {"is idle", behave},
    {"posts batches of 16,000 reads", post_batches},
    {"sends them over a WebSocket", call_batches},
    {"leaves 50 x 1,024 views unread", subscribe_unread},
    {"subscribes to the backup", subscribe_to_backup},
    {"fetches backups", fetch_backups},
    {0},
};

const struct hog hogs[] = {
    {"is idle", behave},
    {"floods writes", flood_writes},
    {"floods reads of 1,024 views", flood_large_reads},
    {"floods HTTP", flood_http},
    {"asks and never reads", never_read},
    {"sends 16 MiB bodies", send_large_bodies},
    {"sends 16 MiB messages", send_large_messages},
    {"sends such bodies on 32 connections", crowd_with_large_bodies},
    {0},
};

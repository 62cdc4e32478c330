#include "tests/bench/kit/websocket.h"

#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/bench/kit/http.h"
#include "tests/bench/kit/run.h"

enum {
    FINAL = 0x80,
    MASKED = 0x80,
    OPCODE_TEXT = 0x1,
    OPCODE_CLOSE = 0x8,
    OPCODE_PING = 0x9,
    OPCODE_PONG = 0xa,
    LENGTH_IN_2_BYTES = 126,
    LENGTH_IN_8_BYTES = 127,
};

void websocket_init(struct websocket *websocket, int port, const char *path) {
    *websocket = (struct websocket){.fd = http_connect(port)};
    struct buffer request = {0};
    buffer_printf(&request,
                  "GET %s HTTP/1.1\r\nHost: 127.0.0.1:%d\r\nUpgrade: websocket\r\n"
                  "Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
                  "Sec-WebSocket-Key: Y2FtcmlnIGJlbmNobWFyaw==\r\n\r\n",
                  path, port);
    http_send(websocket->fd, request.data, request.length);
    buffer_finish(&request);
    int status = http_read_head(websocket->fd, &websocket->input);
    if (status != 101) {
        run_fail("a WebSocket on %s was answered %d: %s", path, status,
                 buffer_text(&websocket->input));
    }
}

void websocket_finish(struct websocket *websocket) {
    const struct linger reset = {.l_onoff = 1};
    setsockopt(websocket->fd, SOL_SOCKET, SO_LINGER, &reset, sizeof(reset));
    close(websocket->fd);
    buffer_finish(&websocket->input);
}

static void append_frame(struct buffer *frames, int opcode, struct text payload) {
    static const uint8_t mask[4] = {0x5a, 0xc3, 0x96, 0x2d};
    uint8_t head[10] = {FINAL | opcode, MASKED | payload.length};
    size_t length_bytes = 0;
    if (payload.length >= LENGTH_IN_2_BYTES) {
        length_bytes = payload.length > UINT16_MAX ? 8 : 2;
        head[1] = MASKED | (length_bytes == 8 ? LENGTH_IN_8_BYTES : LENGTH_IN_2_BYTES);
    }
    for (size_t i = 0; i < length_bytes; i++) {
        head[2 + i] = (uint8_t)(payload.length >> (8 * (length_bytes - 1 - i)));
    }
    buffer_append(frames, head, 2 + length_bytes);
    buffer_append(frames, mask, sizeof(mask));
    char *masked = buffer_reserve(frames, payload.length);
    for (size_t i = 0; i < payload.length; i++) {
        masked[i] = (char)(payload.bytes[i] ^ mask[i % sizeof(mask)]);
    }
    frames->length += payload.length;
}

static void send_frame(struct websocket *websocket, int opcode, struct text payload) {
    struct buffer frame = {0};
    append_frame(&frame, opcode, payload);
    http_send(websocket->fd, frame.data, frame.length);
    buffer_finish(&frame);
}

void websocket_frame(struct buffer *frames, const char *text) {
    append_frame(frames, OPCODE_TEXT, (struct text){text, strlen(text)});
}

void websocket_send(struct websocket *websocket, const char *text) {
    send_frame(websocket, OPCODE_TEXT, (struct text){text, strlen(text)});
}

bool websocket_read(struct websocket *websocket) {
    struct buffer *input = &websocket->input;
    buffer_consume(input, websocket->taken);
    websocket->taken = 0;
    char *room = buffer_reserve(input, 2000);
    ssize_t got = recv(websocket->fd, room, input->capacity - input->length - 1, MSG_DONTWAIT);
    if (got <= 0) {
        return got < 0 && errno == EAGAIN;
    }
    input->length += (size_t)got;
    return true;
}

/* Returns the first byte of the next frame, or -1 if the frame is not yet whole. */
static int peek_frame(const struct websocket *websocket, struct text *payload) {
    const uint8_t *frame = (const uint8_t *)websocket->input.data + websocket->taken;
    size_t available = websocket->input.length - websocket->taken;
    if (available < 2) {
        return -1;
    }
    size_t length = frame[1];
    size_t head = 2;
    if (length >= LENGTH_IN_2_BYTES) {
        head += length == LENGTH_IN_2_BYTES ? 2 : 8;
        length = 0;
        for (size_t i = 2; i < head && i < available; i++) {
            length = length << 8 | frame[i];
        }
    }
    if (available < head || available - head < length) {
        return -1;
    }
    *payload = (struct text){(const char *)frame + head, length};
    return frame[0];
}

static void take(struct websocket *websocket, struct text payload) {
    websocket->taken = (size_t)(payload.bytes + payload.length - websocket->input.data);
}

/* Deals with the control frames before the next message. */
static bool peek_message(struct websocket *websocket, struct text *payload) {
    for (int kind; (kind = peek_frame(websocket, payload)) >= 0; take(websocket, *payload)) {
        if (kind == (FINAL | OPCODE_TEXT)) {
            return true;
        }
        if (kind == (FINAL | OPCODE_PING)) {
            send_frame(websocket, OPCODE_PONG, *payload);
        } else if (kind != (FINAL | OPCODE_CLOSE)) {
            run_fail("a WebSocket frame starts with 0x%02x", kind);
        }
    }
    return false;
}

bool websocket_has_message(struct websocket *websocket) {
    struct text message;
    return peek_message(websocket, &message);
}

bool websocket_next(struct websocket *websocket, struct text *message) {
    if (!peek_message(websocket, message)) {
        return false;
    }
    take(websocket, *message);
    return true;
}

struct text websocket_await(struct websocket *websocket, double seconds) {
    double deadline = run_now() + seconds;
    struct text message;
    while (!websocket_next(websocket, &message)) {
        if (!run_await_input(websocket->fd, deadline)) {
            run_fail("no message came in %g s", seconds);
        }
        if (!websocket_read(websocket)) {
            run_fail("the server closed a WebSocket");
        }
    }
    return message;
}

double text_number_after(struct text text, const char *prefix) {
    const char *found = memmem(text.bytes, text.length, prefix, strlen(prefix));
    return found ? strtod(found + strlen(prefix), NULL) : NAN;
}

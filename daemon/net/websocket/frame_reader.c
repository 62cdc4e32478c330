#include "daemon/net/websocket/frame_reader.h"

#include <stdlib.h>
#include <wslay/wslay.h>

#include "daemon/net/limits.h"
#include "protocol/base/alloc.h"

enum {
    KEPT_CAPACITY = 16 << 10
};

struct frame_reader {
    wslay_event_context_ptr wslay;
    const struct frame_events *events;
    void *context;
    const char *input;
    size_t input_length;

    /* wslay does not say whether it holds the start of a frame, so we count: bytes that it has
     * taken, less those of the frames that it has finished. */
    size_t held;
    size_t frame_size;
    bool is_data_frame;
    bool in_message;
    /* Collected here, since wslay would allocate all that a header claims before any of it came. */
    struct buffer message;
    struct buffer responses;
};

static ssize_t supply_input(wslay_event_context_ptr wslay, uint8_t *target, size_t room, int flags,
                            void *context) {
    (void)flags;
    struct frame_reader *reader = context;
    size_t length = room < reader->input_length ? room : reader->input_length;
    if (length == 0) {
        wslay_event_set_error(wslay, WSLAY_ERR_WOULDBLOCK);
        return -1;
    }
    memcpy(target, reader->input, length);
    reader->input += length;
    reader->input_length -= length;
    reader->held += length;
    return (ssize_t)length;
}

static ssize_t collect_response(wslay_event_context_ptr wslay, const uint8_t *bytes, size_t length,
                                int flags, void *context) {
    (void)wslay;
    (void)flags;
    struct frame_reader *reader = context;
    buffer_append(&reader->responses, bytes, length);
    return (ssize_t)length;
}

static void queue_close(wslay_event_context_ptr wslay, int code, const char *reason) {
    wslay_event_queue_close(wslay, code, (const uint8_t *)reason, strlen(reason));
    wslay_event_shutdown_read(wslay);
}

static void on_frame_start(wslay_event_context_ptr wslay,
                           const struct wslay_event_on_frame_recv_start_arg *frame, void *context) {
    enum {
        MASKED_HEADER = 6
    };
    struct frame_reader *reader = context;
    uint64_t length = frame->payload_length;
    /* wslay accepts a length only in its shortest form. */
    reader->frame_size = MASKED_HEADER + (length < 126 ? 0 : length <= UINT16_MAX ? 2 : 8) + length;
    reader->is_data_frame = !wslay_is_ctrl_frame(frame->opcode);
    reader->in_message |= reader->is_data_frame;
    if (reader->is_data_frame && length > MAX_BODY_BYTES - reader->message.length) {
        queue_close(wslay, WSLAY_CODE_MESSAGE_TOO_BIG, "a message may have 16 MiB at most");
    } else if (frame->opcode == WSLAY_CONNECTION_CLOSE && length == 1) {
        queue_close(wslay, WSLAY_CODE_PROTOCOL_ERROR, "a close code has two bytes");
    }
}

static void on_frame_chunk(wslay_event_context_ptr wslay,
                           const struct wslay_event_on_frame_recv_chunk_arg *chunk, void *context) {
    (void)wslay;
    struct frame_reader *reader = context;
    if (reader->is_data_frame) {
        buffer_append(&reader->message, chunk->data, chunk->data_length);
    }
}

static void on_frame_end(wslay_event_context_ptr wslay, void *context) {
    (void)wslay;
    struct frame_reader *reader = context;
    reader->held -= reader->frame_size;
    reader->frame_size = 0;
}

static void send_responses(struct frame_reader *reader) {
    if (wslay_event_want_write(reader->wslay)) {
        wslay_event_send(reader->wslay);
    }
}

static void on_message(wslay_event_context_ptr wslay,
                       const struct wslay_event_on_msg_recv_arg *message, void *context) {
    struct frame_reader *reader = context;
    if (message->opcode == WSLAY_PONG) {
        reader->events->pong(reader->context);
    } else if (message->opcode == WSLAY_PING) {
        /* Now, since wslay drops the pongs that are still queued when a close follows. */
        send_responses(reader);
    } else if (!wslay_is_ctrl_frame(message->opcode) && wslay_event_get_read_enabled(wslay)) {
        reader->events->message(reader->context, &reader->message);
        reader->in_message = false;
        reader->message.length = 0;
        if (reader->message.capacity > KEPT_CAPACITY) {
            buffer_finish(&reader->message);
        }
    }
}

struct frame_reader *frame_reader_create(const struct frame_events *events, void *context) {
    static const struct wslay_event_callbacks callbacks = {
        .recv_callback = supply_input,
        .send_callback = collect_response,
        .on_frame_recv_start_callback = on_frame_start,
        .on_frame_recv_chunk_callback = on_frame_chunk,
        .on_frame_recv_end_callback = on_frame_end,
        .on_msg_recv_callback = on_message,
    };
    struct frame_reader *reader = must_alloc(sizeof *reader);
    reader->events = events;
    reader->context = context;
    wslay_event_context_server_init(&reader->wslay, &callbacks, reader);
    must_exist(reader->wslay);
    wslay_event_config_set_no_buffering(reader->wslay, 1);
    return reader;
}

void frame_reader_destroy(struct frame_reader *reader) {
    if (reader) {
        wslay_event_context_free(reader->wslay);
        buffer_finish(&reader->message);
        buffer_finish(&reader->responses);
        free(reader);
    }
}

void frame_reader_refuse(struct frame_reader *reader, int close_code, const char *reason) {
    /* wslay sends only the first close that it is given. */
    queue_close(reader->wslay, close_code, reason);
    send_responses(reader);
    buffer_finish(&reader->message);
}

/* wslay answers a malformed frame with a close that has no code, as if nothing were wrong. */
static void explain_close(struct frame_reader *reader) {
    static const unsigned char code[] = {WSLAY_CODE_PROTOCOL_ERROR >> 8,
                                         WSLAY_CODE_PROTOCOL_ERROR & 0xff};
    struct buffer *responses = &reader->responses;
    if (!wslay_event_get_close_received(reader->wslay) && responses->length > 0 &&
        responses->data[responses->length - 1] == 0) {
        responses->data[responses->length - 1] = sizeof code;
        buffer_append(responses, code, sizeof code);
    }
}

bool frame_reader_feed(struct frame_reader *reader, const char *bytes, size_t length) {
    reader->input = bytes;
    reader->input_length = length;
    if (wslay_event_recv(reader->wslay) == 0 && wslay_event_want_read(reader->wslay)) {
        return true;
    }
    frame_reader_refuse(reader, WSLAY_CODE_PROTOCOL_ERROR, "");
    explain_close(reader);
    return false;
}

struct buffer *frame_reader_responses(struct frame_reader *reader) {
    return &reader->responses;
}

bool frame_reader_is_idle(const struct frame_reader *reader) {
    return reader->held == 0 && !reader->in_message;
}

size_t frame_reader_collected(const struct frame_reader *reader) {
    return reader->message.length;
}

size_t frame_reader_awaited(const struct frame_reader *reader) {
    return reader->frame_size > reader->held ? reader->frame_size - reader->held : 0;
}

#include "protocol/websocket/frames.h"

enum opcode {
    OPCODE_CONTINUATION = 0,
    OPCODE_TEXT = 1,
    OPCODE_BINARY = 2,
    OPCODE_CLOSE = 8,
    OPCODE_PING = 9,
    OPCODE_PONG = 10,
};

enum {
    FINAL_BIT = 0x80, /* of the first byte */
    RESERVED_BITS = 0x70,
    MASK_BIT = 0x80, /* of the second */
    LONGEST_SHORT = 125,
    LENGTH_IN_2_BYTES = 126,
    LENGTH_IN_8_BYTES = 127,
    LONGEST_MESSAGE = INT32_MAX,
    KEPT_CAPACITY = 1 << 20,
};

void frames_finish(struct frames *frames) {
    buffer_finish(&frames->in);
    buffer_finish(&frames->out);
    buffer_finish(&frames->fragments);
}

static size_t extra_length_bytes(unsigned code) {
    if (code <= LONGEST_SHORT) {
        return 0;
    }
    return code == LENGTH_IN_2_BYTES ? 2 : 8;
}

static void write_frame(struct frames *frames, enum opcode opcode, const char *bytes,
                        size_t length) {
    if (frames->is_closing) {
        return;
    }
    unsigned code = length > UINT16_MAX ? LENGTH_IN_8_BYTES : LENGTH_IN_2_BYTES;
    if (length <= LONGEST_SHORT) {
        code = (unsigned)length;
    }
    uint8_t head[10] = {(uint8_t)(FINAL_BIT | opcode), (uint8_t)(MASK_BIT | code)};
    size_t extra = extra_length_bytes(code);
    for (size_t i = 0; i < extra; i++) {
        head[1 + extra - i] = (uint8_t)((uint64_t)length >> 8 * i);
    }
    buffer_append(&frames->out, head, 2 + extra);
    char mask[4] = {0};
    if (frames->make_mask) {
        frames->make_mask(mask, sizeof mask);
    }
    buffer_append(&frames->out, mask, sizeof mask);
    buffer_append(&frames->out, bytes, length);
    char *payload = frames->out.data + frames->out.length - length;
    for (size_t i = 0; frames->make_mask && i < length; i++) {
        payload[i] = (char)(payload[i] ^ mask[i % 4]);
    }
}

void frames_send(struct frames *frames, const char *bytes, size_t length, bool is_text) {
    write_frame(frames, is_text ? OPCODE_TEXT : OPCODE_BINARY, bytes, length);
}

void frames_close(struct frames *frames) {
    write_frame(frames, OPCODE_CLOSE, "\x03\xe8", 2); /* 1000: a normal closure */
    frames->is_closing = true;
}

static void raise_message(struct frames *frames, int opcode, const char *bytes, size_t length) {
    if (!frames->is_closing) {
        frames->message(frames->context, bytes, length, opcode == OPCODE_TEXT);
    }
}

static bool may_come(const struct frames *frames, int opcode, bool is_final, uint64_t length) {
    switch (opcode) {
    case OPCODE_CONTINUATION:
        return frames->fragmented && length <= LONGEST_MESSAGE - frames->fragments.length;
    case OPCODE_TEXT:
    case OPCODE_BINARY:
        return !frames->fragmented && length <= LONGEST_MESSAGE;
    case OPCODE_CLOSE:
    case OPCODE_PING:
    case OPCODE_PONG:
        return is_final && length <= LONGEST_SHORT;
    default:
        return false;
    }
}

static void take_data(struct frames *frames, int opcode, bool is_final, const char *bytes,
                      size_t length) {
    if (opcode != OPCODE_CONTINUATION && is_final) {
        raise_message(frames, opcode, bytes, length);
        return;
    }
    if (opcode != OPCODE_CONTINUATION) {
        frames->fragmented = opcode;
    }
    struct buffer *fragments = &frames->fragments;
    buffer_append(fragments, bytes, length);
    if (is_final) {
        raise_message(frames, frames->fragmented, buffer_text(fragments), fragments->length);
        buffer_finish(fragments);
        frames->fragmented = 0;
    }
}

bool frames_receive(struct frames *frames) {
    struct buffer *in = &frames->in;
    size_t used = 0;
    while (in->length - used >= 2) {
        const uint8_t *head = (const uint8_t *)in->data + used;
        size_t left = in->length - used;
        size_t head_length = 2 + extra_length_bytes(head[1] & ~MASK_BIT);
        if (left < head_length) {
            break;
        }
        uint64_t length = head_length == 2 ? head[1] : 0;
        for (size_t i = 2; i < head_length; i++) {
            length = length << 8 | head[i];
        }
        int opcode = head[0] & 0x0f;
        bool is_final = head[0] & FINAL_BIT;
        if (head[0] & RESERVED_BITS || head[1] & MASK_BIT ||
            !may_come(frames, opcode, is_final, length)) {
            return false;
        }
        if (left - head_length < length) {
            break;
        }
        const char *payload = (const char *)head + head_length;
        used += head_length + (size_t)length;
        if (opcode == OPCODE_CLOSE) {
            frames_close(frames);
            return false;
        }
        if (opcode == OPCODE_PING) {
            write_frame(frames, OPCODE_PONG, payload, (size_t)length);
        } else if (opcode != OPCODE_PONG) {
            take_data(frames, opcode, is_final, payload, (size_t)length);
        }
    }
    buffer_consume(in, used);
    if (in->length == 0 && in->capacity > KEPT_CAPACITY) {
        buffer_finish(in);
    }
    return true;
}

/* WebSocket frames. The outcome must not depend on how the bytes are cut into reads, nor on the
 * reader being swapped for a new one whenever it says that it is idle. */
#include "daemon/net/websocket/frame_reader.h"
#include "tests/fuzz/fuzz.h"

static void on_message(void *story, struct buffer *message) {
    buffer_printf(story, "message of %zu:", message->length);
    buffer_append(story, message->data, message->length);
}

static void on_pong(void *story) {
    buffer_append_text(story, "pong");
}

/* The close that may follow them is left out: wslay skips two bytes of each piece of a close frame
 * when it checks the reason, so the close can depend on the cuts. */
static size_t length_of_pongs(const struct buffer *frames) {
    size_t length = 0;
    while (length < frames->length && frames->data[length] == '\x8a') {
        length += 2 + frames->data[length + 1];
    }
    return length;
}

static struct buffer story_of(const char *bytes, size_t length, size_t step) {
    static const struct frame_events events = {on_message, on_pong};
    struct buffer story = {0};
    struct buffer responses = {0};
    struct frame_reader *reader = frame_reader_create(&events, &story);
    bool is_open = true;
    for (size_t at = 0; is_open && at < length; at += step) {
        is_open = frame_reader_feed(reader, bytes + at, step < length - at ? step : length - at);
        struct buffer *frames = frame_reader_responses(reader);
        expect(is_open || frames->length > 0, "it ends without a close frame");
        buffer_append(&responses, frames->data, frames->length);
        buffer_finish(frames);
        if (frame_reader_is_idle(reader)) {
            frame_reader_destroy(reader);
            reader = frame_reader_create(&events, &story);
        }
    }
    buffer_append(&story, buffer_text(&responses), length_of_pongs(&responses));
    buffer_finish(&responses);
    frame_reader_destroy(reader);
    return story;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    if (length < 2) {
        return 0;
    }
    struct buffer whole = story_of((const char *)bytes + 1, length - 1, length);
    struct buffer cut = story_of((const char *)bytes + 1, length - 1, 1 + bytes[0] % 32);
    expect(whole.length == cut.length &&
               memcmp(buffer_text(&whole), buffer_text(&cut), cut.length) == 0,
           "cutting changes the outcome");
    buffer_finish(&whole);
    buffer_finish(&cut);
    return 0;
}

#include "clients/c/net/channel.h"

#include <stdlib.h>

#include "clients/c/error.h"
#include "clients/c/net/stream.h"
#include "clients/c/net/upgrade.h"
#include "clients/c/system/system.h"
#include "protocol/base/alloc.h"
#include "protocol/websocket/frames.h"

enum {
    /* Read in one run, so that a flood of updates cannot keep the thread from its other work. */
    READ_BUDGET = 64 * 1024
};

struct channel {
    struct stream *stream;
    const char *host;
    struct channel_events events;
    struct upgrade upgrade;
    struct frames frames; /* its buffers carry the handshake too */
    bool is_open;
    bool is_congested; /* the stream took less than all that waited */
};

static void on_message(void *context, const char *bytes, size_t length, bool is_text) {
    struct channel *channel = context;
    if (is_text) {
        channel->events.message(channel->events.context, bytes, length);
    }
}

struct channel *channel_create(const struct endpoints *endpoints, const struct endpoint *endpoint,
                               struct channel_events events) {
    struct channel *channel = must_alloc(sizeof *channel);
    *channel = (struct channel){
        .stream = stream_create(endpoints, endpoint),
        .host = endpoint->url.host,
        .events = events,
        .frames = {.message = on_message, .make_mask = random_fill, .context = channel},
    };
    upgrade_write_request(&channel->upgrade, endpoints, endpoint, &channel->frames.out);
    return channel;
}

void channel_destroy(struct channel *channel) {
    if (channel) {
        stream_destroy(channel->stream);
        upgrade_finish(&channel->upgrade);
        frames_finish(&channel->frames);
        free(channel);
    }
}

void channel_wait(struct channel *channel, const struct waker *waker, double seconds) {
    stream_wait(channel ? channel->stream : NULL, waker, seconds);
}

static void write_out(struct channel *channel) {
    if (stream_send(channel->stream, &channel->frames.out) > 0 && channel->is_congested) {
        channel->events.heard(channel->events.context);
    }
    channel->is_congested = channel->frames.out.length > 0;
}

bool channel_run(struct channel *channel, struct camrig_error *error) {
    enum progress progress = stream_connect(channel->stream, error);
    if (progress != PROGRESS_DONE) {
        return progress == PROGRESS_WAITING;
    }
    write_out(channel);
    struct buffer *in = &channel->frames.in;
    if (stream_receive(channel->stream, in, READ_BUDGET) > 0 && channel->is_open) {
        channel->events.heard(channel->events.context);
    }
    if (!channel->is_open) {
        enum upgrade_result result = upgrade_read_response(
            &channel->upgrade, channel->host, in, stream_has_ended(channel->stream), error);
        if (result != UPGRADE_ACCEPTED) {
            return result == UPGRADE_INCOMPLETE;
        }
        channel->is_open = true;
        channel->events.opened(channel->events.context);
    }
    bool goes_on = frames_receive(&channel->frames);
    write_out(channel);
    return (goes_on && !stream_has_ended(channel->stream)) ||
           error_set(error, ERROR_LOST, "Lost the link to %s", channel->host);
}

void channel_send(struct channel *channel, const char *text, size_t length) {
    frames_send(&channel->frames, text, length, true);
    write_out(channel);
}

bool channel_say_goodbye(struct channel *channel) {
    if (channel->is_open) {
        frames_close(&channel->frames);
        write_out(channel);
    }
    return channel->is_open;
}

#include "clients/c/channel.h"

#include <gnutls/crypto.h>
#include <math.h>
#include <stdlib.h>
#include <wslay/wslay.h>

#include "clients/c/error.h"
#include "clients/c/upgrade.h"
#include "protocol/base/alloc.h"

enum {
    /* Read in one run, so that a flood of updates cannot keep the thread from its other work. */
    READ_BUDGET = 64 * 1024,
    LONGEST_MESSAGE = 1 << 30,
};

enum phase {
    PHASE_CONNECTING,
    PHASE_UPGRADING,
    PHASE_OPEN,
    PHASE_CLOSING
};

struct channel {
    CURLM *multi;
    CURL *curl;
    curl_socket_t socket;
    char curl_message[CURL_ERROR_SIZE];
    const struct endpoints *endpoints;
    const struct endpoint *endpoint;
    struct channel_events events;
    enum phase phase;
    struct upgrade upgrade;
    wslay_event_context_ptr framing;
    struct buffer in, out;
    size_t in_used, out_used;
    bool ended;
    bool unread;    /* TLS may hold bytes that no poll would show */
    bool congested; /* the socket took less than all of `out` */
};

static ssize_t give_bytes(wslay_event_context_ptr framing, uint8_t *bytes, size_t room, int flags,
                          void *context) {
    (void)flags;
    struct channel *channel = context;
    size_t left = channel->in.length - channel->in_used;
    if (left == 0) {
        channel->in.length = channel->in_used = 0;
        wslay_event_set_error(framing, WSLAY_ERR_WOULDBLOCK);
        return -1;
    }
    size_t count = left < room ? left : room;
    memcpy(bytes, channel->in.data + channel->in_used, count);
    channel->in_used += count;
    return (ssize_t)count;
}

/* wslay hands over a header and its payload apart; gathered here they leave as one packet. */
static ssize_t take_bytes(wslay_event_context_ptr framing, const uint8_t *bytes, size_t count,
                          int flags, void *context) {
    (void)framing, (void)flags;
    struct channel *channel = context;
    buffer_append(&channel->out, bytes, count);
    return (ssize_t)count;
}

static int make_mask(wslay_event_context_ptr framing, uint8_t *mask, size_t count, void *context) {
    (void)framing, (void)context;
    return gnutls_rnd(GNUTLS_RND_NONCE, mask, count) == 0 ? 0 : -1;
}

static void on_message(wslay_event_context_ptr framing,
                       const struct wslay_event_on_msg_recv_arg *message, void *context) {
    (void)framing;
    struct channel *channel = context;
    if (message->opcode == WSLAY_TEXT_FRAME && channel->phase == PHASE_OPEN) {
        channel->events.message(channel->events.context, (const char *)message->msg,
                                message->msg_length);
    }
}

struct channel *channel_create(CURLM *multi, const struct endpoints *endpoints,
                               const struct endpoint *endpoint, struct channel_events events) {
    struct channel *channel = must_alloc(sizeof *channel);
    channel->multi = multi;
    channel->endpoints = endpoints;
    channel->endpoint = endpoint;
    channel->events = events;

    const struct wslay_event_callbacks callbacks = {
        .recv_callback = give_bytes,
        .send_callback = take_bytes,
        .genmask_callback = make_mask,
        .on_msg_recv_callback = on_message,
    };
    wslay_event_context_client_init(&channel->framing, &callbacks, channel);
    wslay_event_config_set_max_recv_msg_length(must_exist(channel->framing), LONGEST_MESSAGE);

    CURL *curl = channel->curl = endpoints_create_curl(endpoints);
    curl_easy_setopt(curl, CURLOPT_URL, endpoint->url.origin);
    curl_easy_setopt(curl, CURLOPT_CONNECT_ONLY, 1L);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, channel->curl_message);
    curl_multi_add_handle(multi, curl);
    return channel;
}

void channel_destroy(struct channel *channel) {
    if (channel) {
        curl_multi_remove_handle(channel->multi, channel->curl);
        curl_easy_cleanup(channel->curl);
        wslay_event_context_free(channel->framing);
        buffer_finish(&channel->in);
        buffer_finish(&channel->out);
        free(channel);
    }
}

void channel_wait(struct channel *channel, CURLM *multi, double seconds) {
    bool connected = channel && channel->phase != PHASE_CONNECTING;
    struct curl_waitfd socket = {0};
    if (connected) {
        if (channel->unread || channel->ended) {
            return;
        }
        socket.fd = channel->socket;
        socket.events = CURL_WAIT_POLLIN | (channel->congested ? CURL_WAIT_POLLOUT : 0);
    }
    int milliseconds = (int)ceil(fmin(fmax(seconds, 0), 60) * 1000);
    curl_multi_poll(multi, &socket, connected ? 1 : 0, milliseconds, NULL);
}

static void write_out(struct channel *channel) {
    struct buffer *out = &channel->out;
    while (channel->out_used < out->length && !channel->ended) {
        size_t count = 0;
        CURLcode result = curl_easy_send(channel->curl, out->data + channel->out_used,
                                         out->length - channel->out_used, &count);
        if (result == CURLE_AGAIN) {
            channel->congested = true;
            return;
        }
        channel->ended = result != CURLE_OK;
        channel->out_used += count;
        if (channel->congested) {
            channel->events.heard(channel->events.context);
        }
    }
    out->length = channel->out_used = 0;
    channel->congested = false;
}

static void read_in(struct channel *channel) {
    size_t budget = READ_BUDGET;
    CURLcode result = CURLE_OK;
    while (budget > 0 && result == CURLE_OK && !channel->ended) {
        size_t count = 0;
        char *room = buffer_reserve(&channel->in, budget);
        result = curl_easy_recv(channel->curl, room, budget, &count);
        channel->ended = count == 0 && result != CURLE_AGAIN;
        channel->in.length += count;
        budget -= count;
    }
    channel->unread = budget == 0;
    if (budget < READ_BUDGET && channel->phase >= PHASE_OPEN) {
        channel->events.heard(channel->events.context);
    }
}

static void flush_frames(struct channel *channel) {
    if (wslay_event_send(channel->framing) != 0) {
        channel->ended = true;
    }
    write_out(channel);
}

static bool run_connecting(struct channel *channel, struct camrig_error *error) {
    int count;
    curl_multi_perform(channel->multi, &count);
    const CURLMsg *done = curl_multi_info_read(channel->multi, &count);
    if (!done) {
        return true;
    }
    CURLcode result = done->data.result;
    if (result != CURLE_OK) {
        /* libcurl's long text for a failed connect holds a duration, so no two would be alike. */
        bool brief = result == CURLE_COULDNT_CONNECT || !channel->curl_message[0];
        return error_set(error, ERROR_UNREACHABLE, "Cannot reach %s: %s",
                         channel->endpoint->url.host,
                         brief ? curl_easy_strerror(result) : channel->curl_message);
    }
    curl_easy_getinfo(channel->curl, CURLINFO_ACTIVESOCKET, &channel->socket);
    channel->phase = PHASE_UPGRADING;
    upgrade_write_request(&channel->upgrade, channel->endpoint, channel->endpoints->token,
                          &channel->out);
    write_out(channel);
    return true;
}

bool channel_run(struct channel *channel, struct camrig_error *error) {
    const char *host = channel->endpoint->url.host;
    if (channel->phase == PHASE_CONNECTING) {
        return run_connecting(channel, error);
    }
    write_out(channel);
    read_in(channel);
    if (channel->phase == PHASE_UPGRADING) {
        enum upgrade_result result =
            upgrade_read_response(&channel->upgrade, host, &channel->in, channel->ended, error);
        if (result != UPGRADE_ACCEPTED) {
            return result == UPGRADE_INCOMPLETE;
        }
        channel->phase = PHASE_OPEN;
        channel->events.opened(channel->events.context);
    }
    bool broken = wslay_event_recv(channel->framing) != 0;
    flush_frames(channel);
    if (broken || channel->ended || !wslay_event_want_read(channel->framing)) {
        return error_set(error, ERROR_LOST, "Lost the link to %s", host);
    }
    return true;
}

void channel_send(struct channel *channel, const char *text, size_t length) {
    struct wslay_event_msg message = {WSLAY_TEXT_FRAME, (const uint8_t *)text, length};
    if (wslay_event_queue_msg(channel->framing, &message) != 0) {
        channel->ended = true;
    }
    flush_frames(channel);
}

bool channel_say_goodbye(struct channel *channel) {
    if (channel->phase != PHASE_OPEN) {
        return false;
    }
    channel->phase = PHASE_CLOSING;
    wslay_event_queue_close(channel->framing, WSLAY_CODE_NORMAL_CLOSURE, NULL, 0);
    flush_frames(channel);
    return true;
}

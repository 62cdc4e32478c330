#include "daemon/net/websocket/receiver.h"

#include <stdlib.h>

#include "daemon/net/limits.h"
#include "daemon/net/websocket/frame_reader.h"
#include "protocol/base/alloc.h"

static const double share_seconds = 0.0005;

struct waiting_call {
    struct buffer text;
    struct list link;
};

struct receiver {
    struct net_context *net;
    const struct receiver_events *events;
    struct session *session;
    struct frame_reader *reader;
    bool has_ended;
    double share_end;
    double deadline; /* of the message under way */

    struct list calls;
    struct parse_job *job;
    size_t parsing_bytes;
    size_t waiting_bytes;
    struct claim claim;
};

/* The other daemons of a cluster are trusted, and their messages are not calls. */
static bool is_member(const struct receiver *receiver) {
    return receiver->session->peer.role == ROLE_MEMBER;
}

static bool update_claim(struct receiver *receiver) {
    size_t bytes = frame_reader_collected(receiver->reader) + receiver->waiting_bytes +
                   receiver->parsing_bytes;
    return is_member(receiver) || claim_try(&receiver->claim, bytes);
}

static void on_parsed(void *context, const json_t *value, const struct problem *problem) {
    struct receiver *receiver = context;
    receiver->job = NULL;
    receiver->parsing_bytes = 0;
    update_claim(receiver);
    session_receive_parsed(receiver->session, value, problem);
    receiver->events->parsed(receiver->session);
}

static void run(struct receiver *receiver, struct buffer *text) {
    if (text->length <= LARGE_BODY_BYTES || is_member(receiver)) {
        session_receive(receiver->session, text->data, text->length);
        return;
    }
    receiver->parsing_bytes = text->length;
    receiver->job = parser_submit(receiver->net->parser, text, session_limits, on_parsed, receiver);
}

/* The first call of a share always runs, however long the process was kept waiting. */
static bool may_run(struct receiver *receiver) {
    if (receiver->job || receiver->events->is_behind(receiver->session)) {
        return false;
    }
    double now = steady_seconds();
    if (receiver->share_end == 0) {
        receiver->share_end = now + share_seconds;
    }
    return now <= receiver->share_end;
}

static void on_message(void *context, struct buffer *text) {
    struct receiver *receiver = context;
    receiver->deadline = 0;
    if (list_is_empty(&receiver->calls) && may_run(receiver)) {
        run(receiver, text);
        return;
    }
    struct waiting_call *call = must_alloc(sizeof *call);
    size_t length = text->length;
    call->text = (struct buffer){buffer_take(text), length, length + 1};
    receiver->waiting_bytes += length;
    list_append(&receiver->calls, &call->link);
}

static void on_pong(void *context) {
    struct receiver *receiver = context;
    receiver->events->pong(receiver->session);
}

struct receiver *receiver_create(struct net_context *net, const struct receiver_events *events) {
    static const struct frame_events frame_events = {on_message, on_pong};
    struct receiver *receiver = must_alloc(sizeof *receiver);
    receiver->net = net;
    receiver->events = events;
    receiver->reader = frame_reader_create(&frame_events, receiver);
    list_init(&receiver->calls);
    claim_init(&receiver->claim, &net->input, NULL, NULL);
    return receiver;
}

static struct buffer take_call(struct receiver *receiver) {
    struct waiting_call *call = CONTAINER_OF(list_pop(&receiver->calls), struct waiting_call, link);
    struct buffer text = call->text;
    receiver->waiting_bytes -= text.length;
    free(call);
    return text;
}

void receiver_destroy(struct receiver *receiver) {
    if (!receiver) {
        return;
    }
    while (!list_is_empty(&receiver->calls)) {
        free(take_call(receiver).data);
    }
    parse_job_cancel(receiver->job);
    claim_finish(&receiver->claim);
    frame_reader_destroy(receiver->reader);
    free(receiver);
}

enum receiver_state receiver_state(const struct receiver *receiver) {
    if (receiver->job) {
        return RECEIVER_PARSING;
    }
    if (!list_is_empty(&receiver->calls)) {
        return RECEIVER_WAITING;
    }
    if (receiver->has_ended) {
        return RECEIVER_ENDED;
    }
    return frame_reader_is_idle(receiver->reader) ? RECEIVER_IDLE : RECEIVER_READING;
}

static void refuse(struct receiver *receiver, int close_code, const char *reason) {
    if (!receiver->has_ended) {
        receiver->has_ended = true;
        frame_reader_refuse(receiver->reader, close_code, reason);
        update_claim(receiver);
    }
}

void receiver_feed(struct receiver *receiver, struct session *session, const char *bytes,
                   size_t length) {
    receiver->session = session;
    receiver->share_end = 0;
    receiver->has_ended = !frame_reader_feed(receiver->reader, bytes, length);
    if (frame_reader_is_idle(receiver->reader)) {
        receiver->deadline = 0;
    } else if (receiver->deadline == 0) {
        receiver->deadline = steady_seconds() + REQUEST_SECONDS;
    } else {
        receiver->deadline += (double)length / SLOWEST_UPLOAD;
    }
    if (!update_claim(receiver)) {
        refuse(receiver, CLOSE_TRY_LATER, "too many large messages are on their way; try again");
    }
}

void receiver_resume(struct receiver *receiver) {
    receiver->share_end = 0;
    while (!list_is_empty(&receiver->calls) && may_run(receiver)) {
        struct buffer text = take_call(receiver);
        run(receiver, &text);
        buffer_finish(&text);
    }
    update_claim(receiver);
}

void receiver_check_deadline(struct receiver *receiver, double now) {
    /* Time in which we do not read is not the client's. */
    if (receiver_state(receiver) != RECEIVER_READING ||
        receiver->events->is_behind(receiver->session)) {
        receiver->deadline = 0;
    } else if (receiver->deadline > 0 && now > receiver->deadline) {
        refuse(receiver, CLOSE_POLICY, "a message took too long to arrive");
    }
}

struct message *receiver_take_responses(struct receiver *receiver) {
    struct buffer *frames = frame_reader_responses(receiver->reader);
    if (frames->length == 0 ||
        (receiver->has_ended && receiver_state(receiver) != RECEIVER_ENDED)) {
        return NULL;
    }
    struct message *message = message_from_buffer(frames);
    message->is_framed = true;
    return message;
}

size_t receiver_awaited(const struct receiver *receiver) {
    return frame_reader_awaited(receiver->reader);
}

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

struct intake {
    struct commons *commons;
    const struct intake_events *events;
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
static bool is_member(const struct intake *intake) {
    return intake->session->peer.role == ROLE_MEMBER;
}

static bool update_claim(struct intake *intake) {
    size_t bytes =
        frame_reader_collected(intake->reader) + intake->waiting_bytes + intake->parsing_bytes;
    return is_member(intake) || claim_try(&intake->claim, bytes);
}

static void on_parsed(void *context, const json_t *value, const struct problem *problem) {
    struct intake *intake = context;
    intake->job = NULL;
    intake->parsing_bytes = 0;
    update_claim(intake);
    session_receive_parsed(intake->session, value, problem);
    intake->events->parsed(intake->session);
}

static void run(struct intake *intake, struct buffer *text) {
    if (text->length <= LARGE_BODY_BYTES || is_member(intake)) {
        session_receive(intake->session, text->data, text->length);
        return;
    }
    intake->parsing_bytes = text->length;
    intake->job = parser_submit(intake->commons->parser, text, session_limits, on_parsed, intake);
}

/* The first call of a share always runs, however long the process was kept waiting. */
static bool may_run(struct intake *intake) {
    if (intake->job || intake->events->is_behind(intake->session)) {
        return false;
    }
    double now = steady_seconds();
    if (intake->share_end == 0) {
        intake->share_end = now + share_seconds;
    }
    return now <= intake->share_end;
}

static void on_message(void *context, struct buffer *text) {
    struct intake *intake = context;
    intake->deadline = 0;
    if (list_is_empty(&intake->calls) && may_run(intake)) {
        run(intake, text);
        return;
    }
    struct waiting_call *call = must_alloc(sizeof *call);
    size_t length = text->length;
    call->text = (struct buffer){buffer_take(text), length, length + 1};
    intake->waiting_bytes += length;
    list_append(&intake->calls, &call->link);
}

static void on_pong(void *context) {
    struct intake *intake = context;
    intake->events->pong(intake->session);
}

struct intake *intake_create(struct commons *commons, const struct intake_events *events) {
    static const struct frame_events frame_events = {on_message, on_pong};
    struct intake *intake = must_alloc(sizeof *intake);
    intake->commons = commons;
    intake->events = events;
    intake->reader = frame_reader_create(&frame_events, intake);
    list_init(&intake->calls);
    claim_init(&intake->claim, &commons->input, NULL, NULL);
    return intake;
}

static struct buffer take_call(struct intake *intake) {
    struct waiting_call *call = CONTAINER_OF(list_pop(&intake->calls), struct waiting_call, link);
    struct buffer text = call->text;
    intake->waiting_bytes -= text.length;
    free(call);
    return text;
}

void intake_destroy(struct intake *intake) {
    if (!intake) {
        return;
    }
    while (!list_is_empty(&intake->calls)) {
        free(take_call(intake).data);
    }
    parse_job_cancel(intake->job);
    claim_finish(&intake->claim);
    frame_reader_destroy(intake->reader);
    free(intake);
}

enum intake_state intake_state(const struct intake *intake) {
    if (intake->job) {
        return INTAKE_PARSING;
    }
    if (!list_is_empty(&intake->calls)) {
        return INTAKE_WAITING;
    }
    if (intake->has_ended) {
        return INTAKE_ENDED;
    }
    return frame_reader_is_idle(intake->reader) ? INTAKE_IDLE : INTAKE_READING;
}

static void refuse(struct intake *intake, int close_code, const char *reason) {
    if (!intake->has_ended) {
        intake->has_ended = true;
        frame_reader_refuse(intake->reader, close_code, reason);
        update_claim(intake);
    }
}

void intake_feed(struct intake *intake, struct session *session, const char *bytes, size_t length) {
    intake->session = session;
    intake->share_end = 0;
    intake->has_ended = !frame_reader_feed(intake->reader, bytes, length);
    if (frame_reader_is_idle(intake->reader)) {
        intake->deadline = 0;
    } else if (intake->deadline == 0) {
        intake->deadline = steady_seconds() + REQUEST_SECONDS;
    } else {
        intake->deadline += (double)length / SLOWEST_UPLOAD;
    }
    if (!update_claim(intake)) {
        refuse(intake, CLOSE_TRY_LATER, "too many large messages are on their way; try again");
    }
}

void intake_resume(struct intake *intake) {
    intake->share_end = 0;
    while (!list_is_empty(&intake->calls) && may_run(intake)) {
        struct buffer text = take_call(intake);
        run(intake, &text);
        buffer_finish(&text);
    }
    update_claim(intake);
}

void intake_check_deadline(struct intake *intake, double now) {
    /* Time in which we do not read is not the client's. */
    if (intake_state(intake) != INTAKE_READING || intake->events->is_behind(intake->session)) {
        intake->deadline = 0;
    } else if (intake->deadline > 0 && now > intake->deadline) {
        refuse(intake, CLOSE_POLICY, "a message took too long to arrive");
    }
}

struct message *intake_take_responses(struct intake *intake) {
    struct buffer *frames = frame_reader_responses(intake->reader);
    if (frames->length == 0 || (intake->has_ended && intake_state(intake) != INTAKE_ENDED)) {
        return NULL;
    }
    struct message *message = message_from_buffer(frames);
    message->is_framed = true;
    return message;
}

size_t intake_awaited(const struct intake *intake) {
    return frame_reader_awaited(intake->reader);
}

#include "daemon/net/websocket/session.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/api/dispatch.h"
#include "daemon/api/hub.h"
#include "daemon/net/limits.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    MAX_ID_BYTES = 256
};

const struct parse_limits session_limits = {MAX_BODY_DEPTH, MAX_BODY_VALUES};

struct open_call {
    struct exchange exchange;
    struct session *session;
    json_t *id; /* or NULL */
    size_t bytes;
    struct list link;
};

/* Takes the body's bytes, since fresh pages for a long reply would hold the loop for ticks. */
static void append_body(struct buffer *out, struct buffer *body) {
    emit_encoded(out, "body", "", 0);
    buffer_reserve(body, out->length);
    memmove(body->data + out->length, body->data, body->length);
    memcpy(body->data, out->data, out->length);
    body->length += out->length;
    buffer_finish(out);
    *out = *body;
    *body = (struct buffer){0};
}

static void send_response(struct session *session, const json_t *id, struct response *response) {
    if (!id && !response->is_problem) {
        return;
    }
    struct buffer out = {0};
    emit_object_begin(&out, NULL);
    emit_string(&out, "type", id ? "reply" : "error");
    if (id) {
        emit_json(&out, "id", id);
    }
    emit_integer(&out, "status", response->status);
    if (response->body.length > 0) {
        append_body(&out, &response->body);
    }
    emit_object_end(&out);
    peer_send_buffer(&session->peer, &out);
}

static void close_call(struct open_call *call) {
    call->session->open_count--;
    call->session->open_bytes -= call->bytes;
    list_remove(&call->link);
    exchange_finish(&call->exchange);
    json_decref(call->id);
    free(call);
}

static void on_answered(struct exchange *exchange) {
    struct open_call *call = CONTAINER_OF(exchange, struct open_call, exchange);
    send_response(call->session, call->id, &exchange->response);
    close_call(call);
}

/* A stalled connection can deliver a call long after its sender has given up. */
static bool check_deadline(const struct session *session, const struct reader *message) {
    double deadline = INFINITY;
    if (!read_number(message, "deadline", &deadline)) {
        return false;
    }
    double late = clock_now(session->api->runtime->clock) - deadline;
    return late <= 0 ||
           problem_set(message->problem, PROBLEM_TIMEOUT, "deadline",
                       "the call arrived %.3g s after its deadline, and was not carried out", late);
}

static bool submit(struct session *session, const struct reader *message, const json_t *id) {
    struct peer *peer = &session->peer;
    struct envelope envelope = {
        .request = {.client = peer->name, .role = peer->role, .peer = peer, .live = !id}};
    if (!envelope_read(&envelope, message) || !check_deadline(session, message)) {
        return false;
    }
    /* Visitors take turns by name. */
    char stand_in[32];
    if (!peer->name && peer->role == ROLE_VISIT) {
        const struct cluster_hooks *cluster = session->api->services.cluster;
        snprintf(stand_in, sizeof stand_in, "visitor %" PRIu64,
                 peer->id + (cluster ? cluster->first_node_id : 0));
        envelope.request.client = stand_in;
    }
    struct open_call *call = must_alloc(sizeof *call);
    exchange_init(&call->exchange, on_answered);
    call->session = session;
    call->id = json_incref((json_t *)id);
    list_append(&session->open_calls, &call->link);
    session->open_count++;
    if (api_submit(session->api, &envelope.request, &call->exchange)) {
        on_answered(&call->exchange);
    } else {
        call->bytes = call->exchange.response.body.length;
        session->open_bytes += call->bytes;
    }
    return true;
}

static bool change_subscription(struct session *session, const struct reader *message,
                                const json_t *id, bool subscribes) {
    struct hub *hub = session->api->hub;
    const char *url = "";
    if (!read_require(message, "path") || !read_string(message, "path", &url) ||
        (subscribes && !hub_admit(hub, &session->peer, url, message->problem))) {
        return false;
    }
    if (!subscribes && !hub_unsubscribe(&session->peer, url)) {
        return problem_set(message->problem, PROBLEM_NOT_FOUND, "path",
                           "there is no subscription to \"%.200s\"; spell it as in SUBSCRIBE", url);
    }
    send_response(session, id, &(struct response){.status = 200});
    if (subscribes) {
        hub_subscribe(hub, &session->peer, url);
    }
    return true;
}

static bool handle(struct session *session, const json_t *value, const json_t **id,
                   struct problem *problem) {
    static const char *const own_fields[] = {"id", "deadline", NULL};
    static const char *const *const fields[] = {envelope_fields, own_fields, NULL};
    struct reader message;
    if (!reader_init(&message, value, problem)) {
        return false;
    }
    const json_t *given = read_member(&message, "id");
    if (json_string_length(given) > MAX_ID_BYTES) {
        return read_refuse(&message, PROBLEM_LIMIT, "id", "must be %d bytes or fewer",
                           MAX_ID_BYTES);
    }
    if (json_is_number(given) || json_is_string(given)) {
        *id = given;
    } else if (given && !json_is_null(given)) {
        return read_refuse(&message, PROBLEM_WRONG_TYPE, "id", "must be a number or a string");
    }
    const char *method = "";
    if (!read_only_any(&message, fields) || !read_string(&message, "method", &method)) {
        return false;
    }
    bool subscribes = strcmp(method, "SUBSCRIBE") == 0;
    if (subscribes || strcmp(method, "UNSUBSCRIBE") == 0) {
        return change_subscription(session, &message, *id, subscribes);
    }
    if (*method && choice_index(method_names, method) < 0) {
        return read_refuse(
            &message, PROBLEM_INVALID_VALUE, "method",
            "must be GET, PUT, PATCH, POST, DELETE, SUBSCRIBE or UNSUBSCRIBE, not \"%.40s\"",
            method);
    }
    return submit(session, &message, *id);
}

void session_receive_parsed(struct session *session, const json_t *value,
                            const struct problem *failure) {
    struct problem problem;
    const json_t *id = NULL;
    if (!value || !handle(session, value, &id, &problem)) {
        struct response response = {0};
        response_refuse(&response, value ? &problem : failure);
        send_response(session, id, &response);
        buffer_finish(&response.body);
    }
}

void session_receive(struct session *session, const char *text, size_t length) {
    if (session->peer.role == ROLE_MEMBER) {
        session->api->services.cluster->receive(session->api->services.cluster, &session->peer,
                                                text, length);
        return;
    }
    struct problem problem;
    json_t *value = parse_json_within(text, length, session_limits, &problem);
    session_receive_parsed(session, value, &problem);
    json_decref(value);
}

bool session_is_full(const struct session *session) {
    return session->open_count >= PAUSE_OPEN_CALLS || session->open_bytes >= PAUSE_OPEN_BYTES;
}

bool session_admit(struct api *api, enum role role, const char *url, struct problem *problem) {
    struct peer applicant = {.role = role};
    bool admitted = api_has_state(api, problem) && hub_admit(api->hub, &applicant, url, problem);
    free(applicant.name);
    return admitted;
}

void session_init(struct session *session, struct api *api, const char *url) {
    session->api = api;
    list_init(&session->open_calls);
    api_add_peer(api, &session->peer);
    /* Again, because this gives the peer its name. */
    if (hub_admit(api->hub, &session->peer, url, &(struct problem){0})) {
        hub_subscribe(api->hub, &session->peer, url);
    }
}

void session_finish(struct session *session) {
    list_for_each_safe (link, &session->open_calls) {
        close_call(CONTAINER_OF(link, struct open_call, link));
    }
    api_remove_peer(session->api, &session->peer);
}

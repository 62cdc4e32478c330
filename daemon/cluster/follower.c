#include "daemon/cluster/follower.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/cluster/census.h"
#include "daemon/cluster/clock_sync.h"
#include "daemon/cluster/feed.h"
#include "daemon/cluster/link.h"
#include "daemon/codec/format.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    FIRST_CLOCK_SAMPLES = 8,
    PART_BYTES = 1 << 20,
    MOST_UNSENT_BYTES = 4 << 20,
};

static const double clock_pause = 0.1;

struct follower {
    struct api *api;
    struct clock *clock;
    struct replica *replica;
    char *url;
    const struct follower_events *events;
    void *context;
    struct link *link;
    struct timer *clock_timer;
    struct clock_sync clock_sync;
    struct timer *report_timer;
    json_t *census;
    int clock_samples;
    int leader_format;
    bool is_synced;
    uint64_t last_id;
    struct list waiting; /* exchanges, with their call's id in `token` */
    struct map nodes;    /* of struct node, by the peer's id */
};

/* A client of ours to which the leader may have something to say. */
struct node {
    struct peer *peer;
    /* Apart, so that skipping never trades one kind for the other. */
    struct mailbox frames;
    struct mailbox swaps;
};

struct node_key {
    char text[24];
};

static struct node_key key_of(uint64_t id) {
    struct node_key key;
    snprintf(key.text, sizeof key.text, "%" PRIu64, id);
    return key;
}

static void destroy_node(void *value) {
    struct node *node = value;
    mailbox_finish(&node->frames);
    mailbox_finish(&node->swaps);
    free(node);
}

static void remember_node(struct follower *follower, struct peer *peer) {
    struct node_key key = key_of(peer->id);
    if (!map_get(&follower->nodes, key.text)) {
        struct node *node = must_alloc(sizeof *node);
        node->peer = peer;
        mailbox_init(&node->frames, peer);
        mailbox_init(&node->swaps, peer);
        map_put(&follower->nodes, key.text, node);
    }
}

static void send_part(struct follower *follower, const void *payload, size_t length) {
    struct buffer out = {0};
    wire_begin(&out, "part");
    wire_end(&out, payload, length);
    link_send(follower->link, &out);
}

static void ask_time(void *context) {
    struct follower *follower = context;
    struct buffer out = {0};
    wire_begin(&out, "clock");
    emit_number(&out, "sent", steady_seconds());
    if (follower->api->services.cluster->has_state) {
        emit_number(&out, "time", clock_now(follower->clock));
    }
    wire_end(&out, NULL, 0);
    link_send(follower->link, &out);
}

/* Release 0.1.0 takes no inventory and no report, and answers no doubt. */
static bool is_leader_recent(const struct follower *follower) {
    return follower->leader_format > 1;
}

static void say_hello(struct follower *follower) {
    struct buffer out = {0};
    wire_begin(&out, "hello");
    emit_integer(&out, "format", FORMAT_VERSION);
    emit_integer(&out, "rev", world_rev(follower->replica->world));
    emit_string(&out, "url", follower->api->services.cluster->url);
    wire_end(&out, NULL, 0);
    if (is_leader_recent(follower)) {
        feed_emit_inventory(follower->replica->world, &out);
    }
    link_send(follower->link, &out);
}

static void on_clock(struct follower *follower, const struct wire_message *message) {
    clock_sync_add(&follower->clock_sync, wire_number(message, "sent"),
                   wire_number(message, "time"), steady_seconds());
    clock_sync_steer(&follower->clock_sync, follower->clock,
                     follower->api->services.cluster->has_state);
    follower->leader_format = wire_format(message);
    if (follower->clock_samples == FIRST_CLOCK_SAMPLES) {
        return;
    }
    if (++follower->clock_samples < FIRST_CLOCK_SAMPLES) {
        ask_time(follower);
    } else {
        timer_every(follower->clock_timer, clock_pause);
        say_hello(follower);
    }
}

static void send_report(void *context) {
    struct follower *follower = context;
    if (link_unsent(follower->link) > 0) {
        timer_once(follower->report_timer, census_pause(0));
        return;
    }
    json_t *report = census_report(&follower->api->services);
    struct buffer out = {0};
    wire_begin(&out, "report");
    emit_json(&out, "report", report);
    wire_end(&out, NULL, 0);
    json_decref(report);
    timer_once(follower->report_timer, census_pause(out.length));
    link_send(follower->link, &out);
}

static void on_commit(struct follower *follower, const struct wire_message *message) {
    struct problem problem;
    if (!replica_apply_commit(follower->replica, message, !follower->is_synced, &problem)) {
        follower->events->lost(follower->context, problem.detail, false);
    } else if (!follower->is_synced) {
        follower->is_synced = true;
        if (is_leader_recent(follower)) {
            send_report(follower);
        }
        follower->events->synced(follower->context);
    }
}

/* To an older leader, whatever is new is an unknown field, value or route. */
static void blame_older_leader(const struct follower *follower, struct response *response) {
    int status = response->status;
    if (follower->leader_format >= FORMAT_VERSION ||
        (status != 404 && status != 405 && status != 422)) {
        return;
    }
    json_t *problem = json_loads(buffer_text(&response->body), 0, NULL);
    const char *detail = json_string_value(json_object_get(problem, "detail"));
    if (detail) {
        json_object_set_new(
            problem, "detail",
            json_sprintf("%s (the leader %s runs an older camrig: what is new cannot "
                         "be used until every daemon of the cluster is upgraded)",
                         detail, follower->url));
        response->body.length = 0;
        emit_json(&response->body, NULL, problem);
    }
    json_decref(problem);
}

/* The commit that it reports came before it, so a client reads its own writes here. */
static void on_reply(struct follower *follower, const struct wire_message *message) {
    double id = wire_number(message, "id");
    list_for_each (link, &follower->waiting) {
        struct exchange *exchange = CONTAINER_OF(link, struct exchange, link);
        if ((double)exchange->token == id) {
            struct response *response = &exchange->response;
            response->status = (int)wire_number(message, "status");
            response->rev = (uint64_t)wire_number(message, "rev");
            response->is_problem = wire_flag(message, "problem");
            buffer_append(&response->body, message->payload, message->length);
            blame_older_leader(follower, response);
            list_remove(link);
            exchange->answered(exchange);
            return;
        }
    }
}

/* Release 0.1.0 names no kind, so the message itself must be read. */
static enum message_kind kind_of_unmarked_push(const struct wire_message *push) {
    json_t *message = json_loadb(push->payload, push->length, 0, NULL);
    const char *type = json_string_value(json_object_get(message, "type"));
    enum message_kind kind = MESSAGE_FRAME;
    if (!type || strcmp(type, "error") == 0) {
        kind = MESSAGE_PLAIN;
    } else if (strcmp(type, "swap") == 0) {
        kind = MESSAGE_SWAP;
    }
    json_decref(message);
    return kind;
}

static enum message_kind kind_of_push(const struct wire_message *push) {
    const char *name = wire_text(push, "kind");
    if (!name) {
        return kind_of_unmarked_push(push);
    }
    int index = choice_index(wire_push_kinds, name);
    return index < 0 ? MESSAGE_PLAIN : (enum message_kind)index;
}

static void on_push(struct follower *follower, const struct wire_message *message) {
    struct node_key key = key_of((uint64_t)wire_number(message, "node"));
    struct node *node = map_get(&follower->nodes, key.text);
    if (!node) {
        return;
    }
    struct message *text = message_create(message->payload, message->length);
    switch (kind_of_push(message)) {
    case MESSAGE_PLAIN:
        node->peer->send(node->peer, text);
        break;
    case MESSAGE_FRAME:
        mailbox_offer(&node->frames, text);
        break;
    case MESSAGE_SWAP:
        mailbox_offer(&node->swaps, text);
        break;
    }
    message_release(text);
}

static void on_message(void *context, const char *bytes, size_t length) {
    struct follower *follower = context;
    struct wire_message message;
    wire_read(&message, bytes, length);
    if (strcmp(message.type, "commit") == 0) {
        on_commit(follower, &message);
    } else if (strcmp(message.type, "reply") == 0) {
        on_reply(follower, &message);
    } else if (strcmp(message.type, "push") == 0) {
        on_push(follower, &message);
    } else if (strcmp(message.type, "clock") == 0) {
        on_clock(follower, &message);
    } else if (strcmp(message.type, "saved") == 0) {
        replica_read_saved(follower->replica, &message);
    } else if (strcmp(message.type, "census") == 0) {
        json_decref(follower->census);
        follower->census = json_incref(json_object_get(message.head, "census"));
    } else if (strcmp(message.type, "bye") == 0) {
        follower->events->lost(follower->context, "it does not lead", false);
    }
    wire_finish(&message);
}

static void on_lost(void *context, const char *reason) {
    struct follower *follower = context;
    follower->events->lost(follower->context, reason,
                           follower->is_synced && is_leader_recent(follower));
}

struct follower *follower_create(struct api *api, struct clock *clock, struct replica *replica,
                                 const char *url, const char *secret,
                                 const struct follower_events *events, void *context) {
    static const struct link_events link_events = {ask_time, on_message, on_lost};
    struct follower *follower = must_alloc(sizeof *follower);
    follower->api = api;
    follower->clock = clock;
    follower->replica = replica;
    follower->report_timer = timer_new(api->runtime->loop, send_report, follower);
    follower->url = must_copy_text(url);
    follower->events = events;
    follower->context = context;
    follower->clock_timer = timer_new(api->runtime->loop, ask_time, follower);
    follower->link = link_create(api->runtime->loop, url, secret, &link_events, follower);
    list_init(&follower->waiting);
    return follower;
}

void follower_destroy(struct follower *follower) {
    if (!follower) {
        return;
    }
    struct problem problem;
    problem_set(
        &problem, PROBLEM_UNAVAILABLE, NULL,
        "the leader went away before it answered, so the change may or may not have been made");
    for (struct list *link; (link = list_pop(&follower->waiting));) {
        struct exchange *exchange = CONTAINER_OF(link, struct exchange, link);
        api_refuse(follower->api, exchange, &problem);
        exchange->answered(exchange);
    }
    map_finish(&follower->nodes, destroy_node);
    if (follower->is_synced && link_is_sound(follower->link)) {
        struct buffer out = {0};
        wire_begin(&out, "bye");
        wire_end(&out, NULL, 0);
        link_send(follower->link, &out);
    }
    link_destroy(follower->link);
    timer_destroy(follower->report_timer);
    json_decref(follower->census);
    timer_destroy(follower->clock_timer);
    free(follower->url);
    free(follower);
}

const char *follower_leader_url(const struct follower *follower) {
    return follower->url;
}

bool follower_is_synced(const struct follower *follower) {
    return follower->is_synced;
}

double follower_silence(const struct follower *follower) {
    return link_silence(follower->link);
}

const json_t *follower_census(const struct follower *follower) {
    return follower->census;
}

static void emit_if_given(struct buffer *out, const char *name, const char *text) {
    if (text) {
        emit_string(out, name, text);
    }
}

static void emit_call(struct buffer *out, const struct request *request, uint64_t id) {
    wire_begin(out, "call");
    emit_integer(out, "id", id);
    emit_string(out, "method", method_names[request->method]);
    emit_string(out, "path", request->url);
    emit_bool(out, "control", request->role >= ROLE_CONTROL);
    if (request->role == ROLE_VISIT) {
        emit_bool(out, "visit", true);
    }
    emit_if_given(out, "if_match", request->if_match);
    emit_if_given(out, "if_none_match", request->if_none_match);
    emit_if_given(out, "client", request->client);
    if (request->peer) {
        emit_integer(out, "node", request->peer->id);
        emit_string(out, "address", request->peer->address);
    }
}

bool follower_forward(struct follower *follower, const struct request *request,
                      struct exchange *exchange) {
    if (link_unsent(follower->link) > MOST_UNSENT_BYTES) {
        struct problem problem;
        problem_set(&problem, PROBLEM_UNAVAILABLE, NULL,
                    "the leader is behind with earlier writes; try again");
        return api_refuse(follower->api, exchange, &problem);
    }
    struct buffer body = {0};
    if (request->body) {
        emit_json(&body, NULL, request->body);
    }
    /* A restore may be larger than a WebSocket message. */
    size_t sent = 0;
    for (; body.length - sent > PART_BYTES; sent += PART_BYTES) {
        send_part(follower, body.data + sent, PART_BYTES);
    }
    struct buffer out = {0};
    exchange->token = request->live ? 0 : ++follower->last_id;
    emit_call(&out, request, exchange->token);
    wire_end(&out, buffer_text(&body) + sent, body.length - sent);
    link_send(follower->link, &out);
    buffer_finish(&body);

    if (request->peer) {
        remember_node(follower, request->peer);
    }
    if (request->live) {
        exchange->response.status = 202;
    } else {
        list_append(&follower->waiting, &exchange->link);
    }
    return request->live;
}

void follower_forget(struct follower *follower, struct peer *peer) {
    struct node_key key = key_of(peer->id);
    struct node *node = map_remove(&follower->nodes, key.text);
    if (node) {
        destroy_node(node);
        struct buffer out = {0};
        wire_begin(&out, "left");
        emit_integer(&out, "node", peer->id);
        wire_end(&out, NULL, 0);
        link_send(follower->link, &out);
    }
}

#include "daemon/cluster/leader.h"

#include <stdio.h>
#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/cluster/census.h"
#include "daemon/codec/format.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

/* Followers' clocks are this close to ours, unless they have it from an earlier leader. */
static const double clock_tolerance = 0.005;

struct leader {
    struct api *api;
    struct clock *clock;
    const struct replica *replica;
    struct term_origin origin;
    struct world_observer observer;
    struct list members;
    json_t *census;
    struct timer *census_timer;
};

struct member {
    struct api *api;
    struct peer *peer;
    int format;
    char *url;      /* NULL for release 0.1.0, which neither reports nor doubts */
    json_t *report; /* its last, or NULL */
    struct feed feed;
    struct buffer body; /* the parts so far */
    struct list calls;
    struct list nodes;
    struct list link;
};

/* Stands here for a follower's client that takes part in lockstep. */
struct remote_node {
    struct peer peer;
    struct member *member;
    double id; /* at the follower */
    struct list link;
};

struct remote_call {
    struct exchange exchange;
    struct member *member;
    double id;   /* 0 for a live call */
    double node; /* 0 if it did not come over a WebSocket */
    struct list link;
};

static void begin_push(struct buffer *out, double node, enum message_kind kind) {
    wire_begin(out, "push");
    emit_string(out, "kind", wire_push_kinds[kind]);
    emit_number(out, "node", node);
    wire_end(out, NULL, 0);
}

static void send_to_node(struct peer *peer, struct message *message) {
    struct remote_node *node = CONTAINER_OF(peer, struct remote_node, peer);
    struct buffer out = {0};
    begin_push(&out, node->id, message->kind);
    buffer_append(&out, message_text(message), message->length);
    peer_send_buffer(node->member->peer, &out);
}

static struct remote_node *find_node(struct member *member, double id) {
    list_for_each (link, &member->nodes) {
        struct remote_node *node = CONTAINER_OF(link, struct remote_node, link);
        if (node->id == id) {
            return node;
        }
    }
    return NULL;
}

static struct peer *node_for(struct member *member, const struct wire_message *call) {
    struct remote_node *node = find_node(member, wire_number(call, "node"));
    if (!node) {
        const char *address = wire_text(call, "address");
        node = must_alloc(sizeof *node);
        node->member = member;
        node->id = wire_number(call, "node");
        node->peer.send = send_to_node;
        node->peer.role = ROLE_VIEW;
        node->peer.is_relayed = true;
        node->peer.is_listed_elsewhere = member->url != NULL;
        snprintf(node->peer.address, sizeof node->peer.address, "%s", address ? address : "");
        peer_take_name(&node->peer, wire_text(call, "client"));
        api_add_peer(member->api, &node->peer);
        list_append(&member->nodes, &node->link);
    }
    return &node->peer;
}

static void destroy_node(struct remote_node *node) {
    if (node) {
        list_remove(&node->link);
        api_remove_peer(node->member->api, &node->peer);
        free(node);
    }
}

static void destroy_call(struct remote_call *call) {
    list_remove(&call->link);
    exchange_finish(&call->exchange);
    free(call);
}

static void on_answered(struct exchange *exchange) {
    struct remote_call *call = CONTAINER_OF(exchange, struct remote_call, exchange);
    const struct response *response = &exchange->response;
    struct buffer out = {0};
    if (call->id != 0) {
        feed_catch_up(&call->member->feed);
        wire_begin(&out, "reply");
        emit_number(&out, "id", call->id);
        emit_integer(&out, "status", response->status);
        emit_integer(&out, "rev", response->rev);
        emit_bool(&out, "problem", response->is_problem);
        wire_end(&out, response->body.data, response->body.length);
        peer_send_buffer(call->member->peer, &out);
    } else if (call->node != 0 && response->is_problem) {
        begin_push(&out, call->node, MESSAGE_PLAIN);
        emit_object_begin(&out, NULL);
        emit_string(&out, "type", "error");
        emit_integer(&out, "status", response->status);
        emit_encoded(&out, "body", response->body.data, response->body.length);
        emit_object_end(&out);
        peer_send_buffer(call->member->peer, &out);
    }
    destroy_call(call);
}

static bool is_lockstep(const struct request *request) {
    if (request->method != METHOD_POST) {
        return false;
    }
    struct target target;
    target_parse(&target, request->method, request->url, NULL, &(struct problem){0});
    bool is_lockstep_route = target.route && target.route->flags & ROUTE_LOCKSTEP;
    target_finish(&target);
    return is_lockstep_route;
}

static enum role role_of_call(const struct wire_message *message) {
    if (wire_flag(message, "control")) {
        return ROLE_CONTROL;
    }
    return wire_flag(message, "visit") ? ROLE_VISIT : ROLE_VIEW;
}

static void on_call(struct member *member, const struct wire_message *message) {
    const char *method = wire_text(message, "method");
    const char *url = wire_text(message, "path");
    struct remote_call *call = must_alloc(sizeof *call);
    exchange_init(&call->exchange, on_answered);
    call->member = member;
    call->id = wire_number(message, "id");
    call->node = wire_number(message, "node");
    list_append(&member->calls, &call->link);

    /* The follower has parsed it once already, within the limits on a client. */
    buffer_append(&member->body, message->payload, message->length);
    json_t *body =
        json_loads(buffer_text(&member->body), JSON_DECODE_INT_AS_REAL | JSON_DECODE_ANY, NULL);
    buffer_finish(&member->body);
    int method_index = method ? choice_index(method_names, method) : -1;
    struct request request = {
        .method = method_index < 0 ? METHOD_GET : method_index,
        .url = url && method_index >= 0 ? url : "",
        .body = body,
        .if_match = wire_text(message, "if_match"),
        .if_none_match = wire_text(message, "if_none_match"),
        .client = wire_text(message, "client"),
        .role = role_of_call(message),
        .live = call->id == 0,
    };
    request.peer = call->node != 0 && is_lockstep(&request) ? node_for(member, message) : NULL;
    if (api_submit(member->api, &request, &call->exchange)) {
        on_answered(&call->exchange);
    }
    json_decref(body);
}

static void on_clock(struct leader *leader, struct peer *peer, const struct wire_message *message) {
    /* The cluster's clock never goes back, so the one that is furthest on is right. */
    double lead = wire_number(message, "time") - clock_now(leader->clock);
    if (lead > clock_tolerance) {
        leader->clock->offset += lead;
    }
    struct buffer out = {0};
    wire_begin(&out, "clock");
    emit_number(&out, "sent", wire_number(message, "sent"));
    emit_number(&out, "time", clock_now(leader->clock));
    emit_integer(&out, "format", FORMAT_VERSION);
    wire_end(&out, NULL, 0);
    peer_send_buffer(peer, &out);
}

static void say_bye(struct peer *peer) {
    struct buffer out = {0};
    wire_begin(&out, "bye");
    wire_end(&out, NULL, 0);
    peer_send_buffer(peer, &out);
}

static struct member *find_member(struct leader *leader, const struct peer *peer) {
    list_for_each (link, &leader->members) {
        struct member *member = CONTAINER_OF(link, struct member, link);
        if (member->peer == peer) {
            return member;
        }
    }
    return NULL;
}

static void add_member(struct leader *leader, struct peer *peer, const struct wire_message *hello) {
    int format = wire_format(hello);
    const struct world *world = leader->api->runtime->world;
    int needed = format < FORMAT_VERSION ? format_of_world(world) : format;
    if (format < needed) {
        feed_refuse(world, peer, needed);
        return;
    }
    struct member *member = must_alloc(sizeof *member);
    member->format = format;
    member->url = must_copy_text(wire_text(hello, "url"));
    member->api = leader->api;
    member->peer = peer;
    list_init(&member->calls);
    list_init(&member->nodes);
    list_append(&leader->members, &member->link);
    feed_init(&member->feed, leader->api->runtime->loop, leader->replica, peer, &leader->origin,
              hello);
}

static void destroy_member(struct member *member) {
    list_remove(&member->link);
    list_for_each_safe (link, &member->calls) {
        destroy_call(CONTAINER_OF(link, struct remote_call, link));
    }
    list_for_each_safe (link, &member->nodes) {
        destroy_node(CONTAINER_OF(link, struct remote_node, link));
    }
    feed_finish(&member->feed);
    buffer_finish(&member->body);
    json_decref(member->report);
    free(member->url);
    free(member);
}

void leader_receive(struct leader *leader, struct peer *peer, const char *text, size_t length) {
    if (!leader) {
        say_bye(peer);
        return;
    }
    struct member *member = find_member(leader, peer);
    struct wire_message message;
    wire_read(&message, text, length);
    if (strcmp(message.type, "clock") == 0) {
        on_clock(leader, peer, &message);
    } else if (!member && strcmp(message.type, "hello") == 0) {
        add_member(leader, peer, &message);
    } else if (!member) {
        say_bye(peer);
    } else if (strcmp(message.type, "call") == 0) {
        on_call(member, &message);
    } else if (strcmp(message.type, "part") == 0) {
        buffer_append(&member->body, message.payload, message.length);
    } else if (strcmp(message.type, "left") == 0) {
        destroy_node(find_node(member, wire_number(&message, "node")));
    } else if (strcmp(message.type, "report") == 0) {
        json_decref(member->report);
        member->report = json_incref(json_object_get(message.head, "report"));
    } else if (strcmp(message.type, "bye") == 0) {
        destroy_member(member);
    }
    wire_finish(&message);
}

bool leader_forget(struct leader *leader, struct peer *peer) {
    struct member *member = find_member(leader, peer);
    bool may_doubt = member && member->url;
    if (member) {
        destroy_member(member);
    }
    return may_doubt;
}

void leader_report_saved(struct leader *leader) {
    list_for_each (link, &leader->members) {
        feed_report_saved(&CONTAINER_OF(link, struct member, link)->feed);
    }
}

static void add_to_census(json_t *census, const struct member *member) {
    json_t *report = must_exist(json_copy(member->report));
    list_for_each (link, &member->nodes) {
        const struct remote_node *node = CONTAINER_OF(link, struct remote_node, link);
        census_add_lockstep(report, (uint64_t)node->id, member->api->services.lockstep,
                            &node->peer);
    }
    json_object_set_new(census, member->url, report);
}

static void take_census(void *context) {
    struct leader *leader = context;
    json_object_clear(leader->census);
    list_for_each (link, &leader->members) {
        const struct member *member = CONTAINER_OF(link, struct member, link);
        if (member->url && member->report) {
            add_to_census(leader->census, member);
        }
    }
    if (json_object_size(leader->census) == 0) {
        timer_once(leader->census_timer, census_pause(0));
        return;
    }
    const struct services *services = &leader->api->services;
    json_object_set_new(leader->census, services->cluster->url, census_report(services));
    struct buffer out = {0};
    wire_begin(&out, "census");
    emit_json(&out, "census", leader->census);
    wire_end(&out, NULL, 0);
    timer_once(leader->census_timer, census_pause(out.length));
    struct message *message = message_from_buffer(&out);
    list_for_each (link, &leader->members) {
        const struct member *member = CONTAINER_OF(link, struct member, link);
        if (member->url && !member->peer->congested) {
            member->peer->send(member->peer, message);
        }
    }
    message_release(message);
}

const json_t *leader_census(const struct leader *leader) {
    return leader->census;
}

void leader_find_oldest(const struct leader *leader, struct oldest_member *oldest) {
    list_for_each (link, &leader->members) {
        const struct member *member = CONTAINER_OF(link, struct member, link);
        if (member->format < oldest->format) {
            *oldest = (struct oldest_member){member->format, member->peer->address};
        }
    }
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct leader *leader = CONTAINER_OF(observer, struct leader, observer);
    struct message *encoded = NULL;
    list_for_each (link, &leader->members) {
        feed_offer(&CONTAINER_OF(link, struct member, link)->feed, commit, &encoded);
    }
    message_release(encoded);
}

struct leader *leader_create(struct api *api, struct clock *clock, const struct replica *replica,
                             const struct term_origin *origin) {
    struct leader *leader = must_alloc(sizeof *leader);
    leader->api = api;
    leader->clock = clock;
    leader->replica = replica;
    leader->origin = *origin;
    leader->census = must_exist(json_object());
    leader->census_timer = timer_new(api->runtime->loop, take_census, leader);
    timer_once(leader->census_timer, census_pause(0));
    list_init(&leader->members);
    leader->observer.committed = on_commit;
    world_observe(api->runtime->world, &leader->observer);
    return leader;
}

void leader_destroy(struct leader *leader) {
    if (!leader) {
        return;
    }
    list_for_each_safe (link, &leader->members) {
        struct member *member = CONTAINER_OF(link, struct member, link);
        feed_catch_up(&member->feed);
        say_bye(member->peer);
        destroy_member(member);
    }
    list_remove(&leader->observer.link);
    timer_destroy(leader->census_timer);
    json_decref(leader->census);
    free(leader);
}

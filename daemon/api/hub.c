#include "daemon/api/hub.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/api/dispatch.h"
#include "daemon/base/timer.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static const double poll_seconds = 1;

struct hub {
    struct services *services;
    struct world_observer observer;
    struct map topics;                          /* by URL */
    struct map follows_by_name[DOCUMENT_KINDS]; /* by a key's name: a list of struct follow */
    struct list stale;                          /* topics that the current commit affects */
    struct buffer scratch;
    struct read_set reads; /* of the last GET */
    size_t held_bytes;     /* in the URLs and messages of all topics */
};

struct follow {
    struct topic *topic;
    struct document_key key;
    struct list link;
};

struct topic {
    struct hub *hub;
    char *url;
    struct target target;
    struct list subscriptions;
    struct message *message; /* the last that went to them all */
    struct follow *follows;
    size_t follow_count;
    struct list stale;
    struct timer *timer; /* for polling and `max_rate` only */
    double published;
};

struct subscription {
    struct topic *topic;
    struct mailbox mailbox;
    struct list link;
};

static void unfollow_all(struct topic *topic) {
    for (size_t i = 0; i < topic->follow_count; i++) {
        struct follow *follow = &topic->follows[i];
        struct map *follows_by_name = &topic->hub->follows_by_name[follow->key.kind];
        list_remove(&follow->link);
        if (list_is_empty(map_get(follows_by_name, follow->key.name))) {
            free(map_remove(follows_by_name, follow->key.name));
        }
    }
    free(topic->follows);
    topic->follows = NULL;
    topic->follow_count = 0;
}

static bool follows_reads(const struct topic *topic, const struct read_set *reads) {
    bool same = topic->follow_count == reads->count;
    for (size_t i = 0; same && i < reads->count; i++) {
        const struct document_key *key = &topic->follows[i].key;
        same = key->kind == reads->keys[i].kind && strcmp(key->name, reads->keys[i].name) == 0;
    }
    return same;
}

static void follow_reads(struct topic *topic, const struct read_set *reads) {
    if (follows_reads(topic, reads)) {
        return;
    }
    unfollow_all(topic);
    topic->follows = must_alloc(reads->count * sizeof *topic->follows);
    for (size_t i = 0; i < reads->count; i++) {
        struct follow *follow = &topic->follows[topic->follow_count++];
        *follow = (struct follow){.topic = topic, .key = reads->keys[i]};
        struct map *follows_by_name = &topic->hub->follows_by_name[follow->key.kind];
        struct list *list = map_get(follows_by_name, follow->key.name);
        if (!list) {
            list = must_alloc(sizeof *list);
            list_init(list);
            map_put(follows_by_name, follow->key.name, list);
        }
        list_append(list, &follow->link);
    }
}

static void begin_message(struct buffer *out, const char *type, const char *url) {
    out->length = 0;
    emit_object_begin(out, NULL);
    emit_string(out, "type", type);
    emit_string(out, "path", url);
}

/* Runs the GET, and appends its body to the hub's scratch buffer. */
static bool read_target(struct hub *hub, const struct target *target, struct call *call) {
    dispatch_prepare(call, hub->services, &(struct request){.role = ROLE_VIEW}, target,
                     &hub->scratch);
    hub->reads.count = 0;
    call->reads = &hub->reads;
    return dispatch_handle(call, target->route, target->route->handler);
}

static struct message *render(struct topic *topic) {
    struct buffer *out = &topic->hub->scratch;
    struct call call;
    begin_message(out, "update", topic->url);
    buffer_append_text(out, ",\"body\":");
    if (!read_target(topic->hub, &topic->target, &call)) {
        bool is_gone = call.problem.kind == PROBLEM_NOT_FOUND;
        begin_message(out, is_gone ? "gone" : "error", topic->url);
        if (!is_gone) {
            emit_integer(out, "status", problem_status(&call.problem));
            emit_object_begin(out, "body");
            emit_problem_members(out, &call.problem);
            emit_object_end(out);
        }
    }
    emit_object_end(out);
    follow_reads(topic, &topic->hub->reads);
    return message_create(out->data, out->length);
}

static bool messages_match(struct message *a, struct message *b) {
    return a->length == b->length && memcmp(message_text(a), message_text(b), a->length) == 0;
}

static size_t held_bytes(const struct topic *topic) {
    return topic->message ? sizeof *topic + strlen(topic->url) + topic->message->length : 0;
}

/* Takes over the reference. NULL is for a topic that ends. */
static void replace_message(struct topic *topic, struct message *message) {
    topic->hub->held_bytes -= held_bytes(topic);
    message_release(topic->message);
    topic->message = message;
    topic->hub->held_bytes += held_bytes(topic);
}

static void publish(struct topic *topic) {
    struct message *message = render(topic);
    bool is_news = !messages_match(message, topic->message);
    replace_message(topic, message);
    if (!is_news) {
        return;
    }
    if (topic->timer) {
        topic->published = steady_seconds();
    }
    list_for_each (link, &topic->subscriptions) {
        mailbox_offer(&CONTAINER_OF(link, struct subscription, link)->mailbox, message);
        topic->hub->services->runtime->metrics.updates++;
    }
}

static void on_topic_timer(void *context) {
    publish(context);
}

static void publish_within_rate(struct topic *topic) {
    if (!topic->timer) {
        publish(topic);
    } else if (!timer_is_set(topic->timer)) {
        double wait = topic->published + 1 / topic->target.options.max_rate - steady_seconds();
        if (wait > 0) {
            timer_once(topic->timer, wait);
        } else {
            publish(topic);
        }
    }
}

static void mark_stale(struct hub *hub, enum document_kind kind, const char *name) {
    struct list *follows_by_name = map_get(&hub->follows_by_name[kind], name);
    if (!follows_by_name) {
        return;
    }
    list_for_each (link, follows_by_name) {
        struct topic *topic = CONTAINER_OF(link, struct follow, link)->topic;
        if (list_is_empty(&topic->stale)) {
            list_append(&hub->stale, &topic->stale);
        }
    }
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct hub *hub = CONTAINER_OF(observer, struct hub, observer);
    for (size_t i = 0; i < commit->count; i++) {
        const struct change *change = &commit->changes[i];
        const struct document *subject = change_subject(change);
        mark_stale(hub, subject->kind, subject->name);
        if (!change->before || !change->after ||
            !document_labels_match(change->before, change->after)) {
            mark_stale(hub, subject->kind, "");
        }
    }
    for (struct list *link; (link = list_pop(&hub->stale));) {
        publish_within_rate(CONTAINER_OF(link, struct topic, stale));
    }
}

static struct topic *create_topic(struct hub *hub, const char *url) {
    struct topic *topic = must_alloc(sizeof *topic);
    topic->hub = hub;
    topic->url = must_copy_text(url);
    list_init(&topic->subscriptions);
    list_init(&topic->stale);
    target_parse(&topic->target, METHOD_GET, url, NULL, &(struct problem){0});
    replace_message(topic, render(topic));
    topic->published = steady_seconds();

    double max_rate = topic->target.options.max_rate;
    bool is_polled = topic->target.route->flags & ROUTE_POLLED;
    if (is_polled || max_rate > 0) {
        topic->timer = timer_new(hub->services->runtime->loop, on_topic_timer, topic);
    }
    if (is_polled) {
        timer_every(topic->timer, fmax(poll_seconds, max_rate > 0 ? 1 / max_rate : 0));
    }
    map_put(&hub->topics, url, topic);
    return topic;
}

static void destroy_subscription(void *value) {
    struct subscription *subscription = value;
    struct topic *topic = subscription->topic;
    mailbox_finish(&subscription->mailbox);
    list_remove(&subscription->link);
    free(subscription);
    if (!list_is_empty(&topic->subscriptions)) {
        return;
    }
    map_remove(&topic->hub->topics, topic->url);
    unfollow_all(topic);
    timer_destroy(topic->timer);
    replace_message(topic, NULL);
    target_finish(&topic->target);
    free(topic->url);
    free(topic);
}

struct hub *hub_create(struct services *services) {
    struct hub *hub = must_alloc(sizeof *hub);
    hub->services = services;
    list_init(&hub->stale);
    hub->observer.committed = on_commit;
    world_observe(services->runtime->world, &hub->observer);
    return hub;
}

void hub_destroy(struct hub *hub) {
    if (hub) {
        list_remove(&hub->observer.link);
        buffer_finish(&hub->scratch);
        free(hub->reads.keys);
        free(hub);
    }
}

/* Finds the faults that only a handler can see, such as an option that does not suit it. */
static bool is_readable(struct hub *hub, const struct target *target, struct problem *problem) {
    struct call call;
    hub->scratch.length = 0;
    if (read_target(hub, target, &call) || call.problem.kind == PROBLEM_NOT_FOUND ||
        target->route->flags & ROUTE_NO_TOPIC) {
        return true;
    }
    *problem = call.problem;
    return false;
}

static bool has_room(const struct hub *hub, const struct target *target, struct problem *problem) {
    return hub->held_bytes < HUB_MAX_BYTES || target->route->flags & ROUTE_NO_TOPIC ||
           problem_set(problem, PROBLEM_LIMIT, "path",
                       "the URLs that are subscribed to hold %d MiB together, which is the limit",
                       HUB_MAX_BYTES >> 20);
}

bool hub_admit(struct hub *hub, struct peer *peer, const char *url, struct problem *problem) {
    if (peer->subscriptions.count >= HUB_MAX_SUBSCRIPTIONS && !map_get(&peer->subscriptions, url)) {
        return problem_set(problem, PROBLEM_LIMIT, "path",
                           "this connection has %d subscriptions, which is the limit",
                           HUB_MAX_SUBSCRIPTIONS);
    }
    struct request request = {.method = METHOD_GET, .url = url, .role = peer->role, .peer = peer};
    struct target target;
    bool admitted = dispatch_resolve(&target, &request, NULL, problem) &&
                    (map_get(&hub->topics, url) ||
                     (has_room(hub, &target, problem) && is_readable(hub, &target, problem)));
    if (admitted) {
        peer_take_name(peer, target.options.client);
    }
    target_finish(&target);
    return admitted;
}

static bool is_bare_stream(const char *url) {
    struct target target;
    target_parse(&target, METHOD_GET, url, NULL, &(struct problem){0});
    bool is_stream = target.route->flags & ROUTE_NO_TOPIC;
    target_finish(&target);
    return is_stream;
}

void hub_subscribe(struct hub *hub, struct peer *peer, const char *url) {
    struct topic *topic = map_get(&hub->topics, url);
    if (!topic && is_bare_stream(url)) {
        return;
    }
    /* What the others were last sent may be waiting for its timer. */
    bool may_be_old = topic && topic->timer && timer_is_set(topic->timer);
    if (!topic) {
        topic = create_topic(hub, url);
    }
    struct subscription *subscription = map_get(&peer->subscriptions, url);
    if (!subscription) {
        subscription = must_alloc(sizeof *subscription);
        subscription->topic = topic;
        mailbox_init(&subscription->mailbox, peer);
        list_append(&topic->subscriptions, &subscription->link);
        map_put(&peer->subscriptions, url, subscription);
    }
    struct message *current = may_be_old ? render(topic) : message_retain(topic->message);
    mailbox_offer(&subscription->mailbox, current);
    /* This one now knows something else than the rest, so the next update must go out even if it
     * equals the last. */
    if (may_be_old && !messages_match(current, topic->message)) {
        replace_message(topic, message_create("", 0));
    }
    message_release(current);
}

bool hub_unsubscribe(struct peer *peer, const char *url) {
    struct subscription *subscription = map_remove(&peer->subscriptions, url);
    if (subscription) {
        destroy_subscription(subscription);
    }
    return subscription != NULL;
}

void hub_forget(struct peer *peer) {
    map_finish(&peer->subscriptions, destroy_subscription);
}

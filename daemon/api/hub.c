#include "daemon/api/hub.h"

#include <stdlib.h>

#include "daemon/api/dispatch.h"
#include "daemon/api/topic.h"
#include "daemon/events/events.h"
#include "protocol/base/alloc.h"

static void destroy_subscription(void *value) {
    struct subscription *subscription = value;
    if (subscription->stream) {
        event_stream_close(subscription->stream);
        free(subscription);
        return;
    }
    struct topic *topic = subscription->topic;
    hub_nodes_changed(topic->hub);
    mailbox_finish(&subscription->mailbox);
    mailbox_finish(&subscription->ticks);
    list_remove(&subscription->link);
    free(subscription);
    if (list_is_empty(&topic->subscriptions)) {
        topic_destroy(topic);
    }
}

static bool admit_stream(const struct peer *peer, const char *url, struct problem *problem) {
    return peer->event_streams < EVENTS_MAX_STREAMS || map_get(&peer->subscriptions, url) ||
           problem_set(problem, PROBLEM_LIMIT, "path",
                       "this connection has %d subscriptions to events, which is the limit",
                       EVENTS_MAX_STREAMS);
}

bool hub_admit(struct hub *hub, struct peer *peer, const char *url, struct problem *problem) {
    if (peer->subscriptions.count >= HUB_MAX_SUBSCRIPTIONS && !map_get(&peer->subscriptions, url)) {
        return problem_set(problem, PROBLEM_LIMIT, "path",
                           "this connection has %d subscriptions, which is the limit",
                           HUB_MAX_SUBSCRIPTIONS);
    }
    struct request request = {.method = METHOD_GET, .url = url, .role = peer->role, .peer = peer};
    struct target target;
    bool admitted = dispatch_resolve(&target, &request, NULL, problem);
    if (admitted && target.route->flags & ROUTE_EVENTS) {
        admitted = admit_stream(peer, url, problem);
    } else if (admitted && !(target.route->flags & ROUTE_NO_TOPIC)) {
        admitted = map_get(&hub->topics, url) || topic_admit(hub, &target, problem);
    }
    if (admitted) {
        peer_take_name(peer, target.options.client);
    }
    target_finish(&target);
    return admitted;
}

static unsigned route_flags(const char *url) {
    struct target target;
    target_parse(&target, METHOD_GET, url, NULL, &(struct problem){0});
    unsigned flags = target.route->flags;
    target_finish(&target);
    return flags;
}

/* Subscribing again starts from where the URL says. */
static void subscribe_to_events(struct hub *hub, struct peer *peer, const char *url) {
    hub_unsubscribe(peer, url);
    struct subscription *subscription = must_alloc(sizeof *subscription);
    subscription->stream = event_stream_open(hub->services->events, peer, url);
    map_put(&peer->subscriptions, url, subscription);
}

void hub_subscribe(struct hub *hub, struct peer *peer, const char *url) {
    struct topic *topic = map_get(&hub->topics, url);
    unsigned flags = topic ? 0 : route_flags(url);
    if (flags & ROUTE_EVENTS) {
        subscribe_to_events(hub, peer, url);
    }
    if (flags & (ROUTE_EVENTS | ROUTE_NO_TOPIC)) {
        return;
    }
    if (!topic) {
        topic = topic_create(hub, url);
    }
    struct subscription *subscription = map_get(&peer->subscriptions, url);
    if (!subscription) {
        subscription = must_alloc(sizeof *subscription);
        subscription->topic = topic;
        mailbox_init(&subscription->mailbox, peer);
        mailbox_init(&subscription->ticks, peer);
        list_append(&topic->subscriptions, &subscription->link);
        map_put(&peer->subscriptions, url, subscription);
    }
    hub_nodes_changed(hub);
    topic_send_state(topic, subscription);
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

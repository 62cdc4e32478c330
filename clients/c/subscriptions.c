#include "clients/c/subscriptions.h"

#include <stdlib.h>

#include "clients/c/timeline.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static const double RETRY_SECONDS = 1;

/* The daemon keeps one subscription for each path, so the subscriptions to it here share that. */
struct topic {
    struct camrig *client;
    char *path;
    struct list subscriptions;
    struct pending request;
    bool heard;
    bool to_retry;
    json_t *body; /* NULL while it is gone */
};

struct camrig_subscription {
    struct camrig *client;
    char *path;
    struct camrig_subscribe_options options;
    struct timeline timeline;
    bool closed; /* guarded by the callback lock */
    struct list place;
};

static struct camrig_subscription *subscription_at(struct list *place) {
    return CONTAINER_OF(place, struct camrig_subscription, place);
}

/* `text` starts empty, and keeps the encoded body for the next subscription. */
static void deliver(struct camrig_subscription *subscription, const json_t *body,
                    struct buffer *text) {
    timeline_add(&subscription->timeline, body);
    if (!subscription->options.on_update) {
        return;
    }
    if (body && text->length == 0) {
        emit_json(text, NULL, body);
    }
    pthread_mutex_lock(&subscription->client->callback_lock);
    if (!subscription->closed) {
        subscription->options.on_update(subscription->options.context,
                                        body ? buffer_text(text) : NULL);
    }
    pthread_mutex_unlock(&subscription->client->callback_lock);
}

void subscriptions_receive(struct camrig *client, const char *path, json_t *body) {
    struct topic *topic = map_get(&client->topics, path);
    if (!topic) {
        return;
    }
    json_decref(topic->body);
    topic->body = json_incref(body);
    topic->heard = true;
    struct buffer text = {0};
    list_for_each (place, &topic->subscriptions) {
        deliver(subscription_at(place), body, &text);
    }
    buffer_finish(&text);
}

static void report(struct camrig_subscription *subscription, const struct camrig_error *error) {
    pthread_mutex_lock(&subscription->client->callback_lock);
    if (!subscription->closed && subscription->options.on_error) {
        subscription->options.on_error(subscription->options.context, error);
    } else if (!subscription->closed) {
        client_report(subscription->client, error);
    }
    pthread_mutex_unlock(&subscription->client->callback_lock);
}

void subscriptions_report(struct camrig *client, const char *path,
                          const struct camrig_error *error) {
    struct topic *topic = map_get(&client->topics, path);
    if (topic) {
        list_for_each (place, &topic->subscriptions) {
            report(subscription_at(place), error);
        }
    }
}

static void on_subscribed(struct pending *pending, const struct camrig_error *error,
                          const json_t *body) {
    (void)body;
    struct topic *topic = CONTAINER_OF(pending, struct topic, request);
    if (!error || error->status == 0) {
        return;
    }
    if (error->status >= 500) {
        topic->to_retry = true;
        topic->client->resubscribe_at = local_now() + RETRY_SECONDS;
    }
    subscriptions_report(topic->client, topic->path, error);
}

static void request_topic(struct topic *topic) {
    struct link *link = &topic->client->link;
    topic->to_retry = false;
    if (link->up) {
        list_remove(&topic->request.place);
        struct link_request request = {.method = "SUBSCRIBE", .path = topic->path};
        link_send(link, request, &topic->request);
    }
}

static void renew_topic(const char *path, void *value, void *context) {
    (void)path, (void)context;
    struct topic *topic = value;
    list_for_each (place, &topic->subscriptions) {
        timeline_restart(&subscription_at(place)->timeline);
    }
    request_topic(topic);
}

void subscriptions_connected(struct camrig *client) {
    map_each(&client->topics, renew_topic, NULL);
}

static void retry_topic(const char *path, void *value, void *context) {
    (void)path, (void)context;
    struct topic *topic = value;
    if (topic->to_retry) {
        request_topic(topic);
    }
}

double subscriptions_tick(struct camrig *client, double now) {
    if (now >= client->resubscribe_at) {
        client->resubscribe_at = INFINITY;
        map_each(&client->topics, retry_topic, NULL);
    }
    return client->resubscribe_at;
}

static struct topic *create_topic(struct camrig *client, const char *path) {
    struct topic *topic = must_alloc(sizeof *topic);
    topic->client = client;
    topic->path = must_copy_text(path);
    topic->request.answer = on_subscribed;
    list_init(&topic->request.place);
    list_init(&topic->subscriptions);
    map_put(&client->topics, path, topic);
    return topic;
}

static void destroy_subscription(struct camrig_subscription *subscription) {
    list_remove(&subscription->place);
    timeline_finish(&subscription->timeline);
    free(subscription->path);
    free(subscription);
}

static void destroy_topic(void *value) {
    struct topic *topic = value;
    list_for_each_safe (place, &topic->subscriptions) {
        destroy_subscription(subscription_at(place));
    }
    list_remove(&topic->request.place);
    json_decref(topic->body);
    free(topic->path);
    free(topic);
}

void subscriptions_finish(struct camrig *client) {
    map_finish(&client->topics, destroy_topic);
}

static void attach(void *subject) {
    struct camrig_subscription *subscription = subject;
    struct topic *topic = map_get(&subscription->client->topics, subscription->path);
    if (!topic) {
        topic = create_topic(subscription->client, subscription->path);
    }
    list_append(&topic->subscriptions, &subscription->place);
    if (topic->heard) {
        struct buffer text = {0};
        deliver(subscription, topic->body, &text);
        buffer_finish(&text);
    } else {
        request_topic(topic);
    }
}

static void detach(void *subject) {
    struct camrig_subscription *subscription = subject;
    struct camrig *client = subscription->client;
    struct topic *topic = map_get(&client->topics, subscription->path);
    destroy_subscription(subscription);
    if (list_is_empty(&topic->subscriptions)) {
        struct link_request request = {.method = "UNSUBSCRIBE", .path = topic->path};
        link_send_unheeded(&client->link, request);
        destroy_topic(map_remove(&client->topics, topic->path));
    }
}

struct camrig_subscription *camrig_subscribe(struct camrig *client, const char *path,
                                             const struct camrig_subscribe_options *options) {
    struct camrig_subscription *subscription = must_alloc(sizeof *subscription);
    subscription->client = client;
    subscription->path = path_complete(path);
    if (options) {
        subscription->options = *options;
    }
    timeline_init(&subscription->timeline, path, subscription->options.delay);
    client_post(client, attach, subscription);
    return subscription;
}

void camrig_unsubscribe(struct camrig_subscription *subscription) {
    if (subscription) {
        struct camrig *client = subscription->client;
        pthread_mutex_lock(&client->callback_lock);
        subscription->closed = true;
        pthread_mutex_unlock(&client->callback_lock);
        client_post(client, detach, subscription);
    }
}

bool camrig_sample(const struct camrig_subscription *subscription, double time,
                   struct camrig_view *view) {
    return timeline_sample(&subscription->timeline, time, view);
}

double camrig_scene_time(const struct camrig_subscription *subscription, double time) {
    return timeline_scene_time(&subscription->timeline, time);
}

bool camrig_sample_tracked(const struct camrig_subscription *subscription, double time,
                           const char *name, struct camrig_tracked *thing) {
    return timeline_sample_tracked(&subscription->timeline, time, name, thing);
}

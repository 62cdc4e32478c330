#include "clients/c/subscriptions.h"

#include <stdlib.h>
#include <string.h>

#include "clients/c/timeline.h"
#include "clients/c/url.h"
#include "protocol/base/alloc.h"

static const double RETRY_SECONDS = 1;

enum {
    AHEAD_SECONDS = 4
};

/* The daemon keeps one subscription for each path, so the subscriptions to it here share that. */
struct topic {
    struct camrig *client;
    char *path;
    struct list subscriptions;
    struct pending request;
    bool to_retry;
    struct value *update; /* the last message but for ticks; NULL until one comes */
    struct value *told;   /* that or a later tick; it has no body while the document is gone */
    bool is_told;         /* that came since the last request */
    struct list place;
};

struct camrig_subscription {
    struct camrig *client;
    char *path;
    struct camrig_subscribe_options options;
    struct timeline timeline;
    bool closed; /* guarded by the callback lock */
    struct topic *topic;
    struct list place;
};

static struct camrig_subscription *subscription_at(struct list *place) {
    return CONTAINER_OF(place, struct camrig_subscription, place);
}

static struct topic *topic_at(struct list *place) {
    return CONTAINER_OF(place, struct topic, place);
}

static struct topic *find_topic(struct camrig *client, const char *path) {
    list_for_each (place, &client->topics) {
        if (strcmp(topic_at(place)->path, path) == 0) {
            return topic_at(place);
        }
    }
    return NULL;
}

static void take_update(struct camrig_subscription *subscription, const struct value *update) {
    timeline_add(&subscription->timeline, value_member(update, "body"),
                 value_member(update, "future"));
}

/* `text` starts empty, and keeps the body's text for the next subscription. */
static void tell(struct camrig_subscription *subscription, const struct value *body,
                 struct buffer *text) {
    if (!subscription->options.on_update) {
        return;
    }
    if (body && text->length == 0) {
        buffer_append(text, body->source, body->length);
    }
    lock_acquire(subscription->client->callback_lock);
    if (!subscription->closed) {
        subscription->options.on_update(subscription->options.context,
                                        body ? buffer_text(text) : NULL);
    }
    lock_release(subscription->client->callback_lock);
}

void subscriptions_receive(struct camrig *client, const char *path, struct value *message,
                           bool is_tick) {
    struct topic *topic = find_topic(client, path);
    if (!topic) {
        return;
    }
    if (is_tick) {
        list_for_each (place, &topic->subscriptions) {
            timeline_confirm(&subscription_at(place)->timeline, value_member(message, "body"));
        }
    } else {
        value_release(topic->update);
        topic->update = value_retain(message);
        list_for_each (place, &topic->subscriptions) {
            take_update(subscription_at(place), message);
        }
    }
    /* A future may come with a state that has been told already. */
    const struct value *body = value_member(message, "body");
    if (topic->is_told && value_member(message, "future") &&
        message_count(body, "rev") == message_count(value_member(topic->told, "body"), "rev")) {
        return;
    }
    value_release(topic->told);
    topic->told = value_retain(message);
    topic->is_told = true;
    struct buffer text = {0};
    list_for_each (place, &topic->subscriptions) {
        tell(subscription_at(place), body, &text);
    }
    buffer_finish(&text);
}

static void report(struct camrig_subscription *subscription, const struct camrig_error *error) {
    lock_acquire(subscription->client->callback_lock);
    if (!subscription->closed && subscription->options.on_error) {
        subscription->options.on_error(subscription->options.context, error);
    } else if (!subscription->closed) {
        client_report(subscription->client, error);
    }
    lock_release(subscription->client->callback_lock);
}

void subscriptions_report(struct camrig *client, const char *path,
                          const struct camrig_error *error) {
    struct topic *topic = find_topic(client, path);
    if (topic) {
        list_for_each (place, &topic->subscriptions) {
            report(subscription_at(place), error);
        }
    }
}

static bool has_option(const char *path, const char *name) {
    char *value = path_option(path, name);
    bool is_given = *value != '\0';
    free(value);
    return is_given;
}

/* Its path, with a request for the future if it draws from a clock. The caller frees it. */
static char *path_to_ask(const struct camrig_subscription *subscription) {
    const char *path = subscription->path;
    bool is_view = path_is_view(path);
    if (!is_view && !path_is_camera(path)) {
        return must_copy_text(path);
    }
    if (subscription->client->daemon_lacks_ahead) {
        char *without_ahead = path_without_option(path, "ahead");
        char *plain = path_without_option(without_ahead, "ticks");
        free(without_ahead);
        return plain;
    }
    double delay = subscription->options.delay;
    bool trails = delay == 0 ? is_view : delay > 0;
    if (!trails || has_option(path, "ahead") || has_option(path, "ticks") ||
        has_option(path, "max_rate")) {
        return must_copy_text(path);
    }
    return must_format("%s%cahead=%d%s", path, strchr(path, '?') ? '&' : '?', AHEAD_SECONDS,
                       subscription->options.on_update ? "&ticks=true" : "");
}

static void place_subscription(void *subject);

/* The topic ends when its last subscription has moved to another. */
static void fall_back(struct topic *topic) {
    topic->client->daemon_lacks_ahead = true;
    for (bool is_last = false; !is_last;) {
        struct list *first = topic->subscriptions.next;
        is_last = first->next == &topic->subscriptions;
        place_subscription(subscription_at(first));
    }
}

static void on_subscribed(struct pending *pending, const struct camrig_error *error,
                          const struct value *body) {
    (void)body;
    struct topic *topic = CONTAINER_OF(pending, struct topic, request);
    if (!error || error->status == 0) {
        return;
    }
    if (strcmp(error->code, "unknown_option") == 0 && strcmp(error->field, "ahead") == 0 &&
        (path_is_view(topic->path) || path_is_camera(topic->path)) &&
        has_option(topic->path, "ahead")) {
        fall_back(topic);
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
    topic->is_told = false;
    if (link->up) {
        list_remove(&topic->request.place);
        struct link_request request = {.method = "SUBSCRIBE", .path = topic->path};
        link_send(link, request, &topic->request);
    }
}

static void retry_topics(struct camrig *client) {
    list_for_each (place, &client->topics) {
        if (topic_at(place)->to_retry) {
            request_topic(topic_at(place));
        }
    }
}

void subscriptions_connected(struct camrig *client) {
    struct buffer all = {0};
    list_for_each (topic_place, &client->topics) {
        struct topic *topic = topic_at(topic_place);
        topic->to_retry = true;
        list_for_each (place, &topic->subscriptions) {
            buffer_append(&all, &(void *){subscription_at(place)}, sizeof(void *));
        }
    }
    client->daemon_lacks_ahead = false;
    for (size_t i = 0; i < all.length / sizeof(void *); i++) {
        struct camrig_subscription *subscription = ((void **)all.data)[i];
        timeline_restart(&subscription->timeline);
        place_subscription(subscription);
    }
    buffer_finish(&all);
    retry_topics(client);
}

double subscriptions_tick(struct camrig *client, double now) {
    if (now >= client->resubscribe_at) {
        client->resubscribe_at = INFINITY;
        retry_topics(client);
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
    list_append(&client->topics, &topic->place);
    return topic;
}

static void destroy_subscription(struct camrig_subscription *subscription) {
    list_remove(&subscription->place);
    timeline_finish(&subscription->timeline);
    free(subscription->path);
    free(subscription);
}

static void destroy_topic(struct topic *topic) {
    list_remove(&topic->place);
    list_for_each_safe (place, &topic->subscriptions) {
        destroy_subscription(subscription_at(place));
    }
    list_remove(&topic->request.place);
    value_release(topic->update);
    value_release(topic->told);
    free(topic->path);
    free(topic);
}

void subscriptions_finish(struct camrig *client) {
    list_for_each_safe (place, &client->topics) {
        destroy_topic(topic_at(place));
    }
}

static void leave_topic(struct camrig_subscription *subscription) {
    struct camrig *client = subscription->client;
    struct topic *topic = subscription->topic;
    list_remove(&subscription->place);
    if (topic && list_is_empty(&topic->subscriptions)) {
        struct link_request request = {.method = "UNSUBSCRIBE", .path = topic->path};
        link_send_unheeded(&client->link, request);
        destroy_topic(topic);
    }
}

/* Puts it on the topic that suits it now. */
static void place_subscription(void *subject) {
    struct camrig_subscription *subscription = subject;
    char *path = path_to_ask(subscription);
    struct topic *topic = find_topic(subscription->client, path);
    if (!topic) {
        topic = create_topic(subscription->client, path);
    }
    free(path);
    if (topic == subscription->topic) {
        return;
    }
    leave_topic(subscription);
    subscription->topic = topic;
    list_append(&topic->subscriptions, &subscription->place);
    if (topic->update) {
        struct buffer text = {0};
        take_update(subscription, topic->update);
        tell(subscription, value_member(topic->told, "body"), &text);
        buffer_finish(&text);
    } else {
        request_topic(topic);
    }
}

static void detach(void *subject) {
    leave_topic(subject);
    destroy_subscription(subject);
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
    list_init(&subscription->place);
    client_post(client, place_subscription, subscription);
    return subscription;
}

void camrig_unsubscribe(struct camrig_subscription *subscription) {
    if (subscription) {
        struct camrig *client = subscription->client;
        lock_acquire(client->callback_lock);
        subscription->closed = true;
        lock_release(client->callback_lock);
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

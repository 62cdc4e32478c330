#include "clients/c/events.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"
#include "protocol/json/parse.h"

/* What waits for a program that takes nothing. */
enum {
    MOST_WAITING = 65536
};

struct waiting {
    struct camrig_event event;
    struct list place;
    char texts[];
};

struct camrig_events {
    struct camrig *client;
    char *path;
    struct camrig_subscribe_options options;

    /* Guarded by the callback lock. NULL once it is closed. */
    struct camrig_subscription *subscription;

    /* Guarded by the client's lock. */
    struct list queue;
    size_t count;
    double delay;

    /* The caller's own: what camrig_next_event last gave. */
    struct waiting *taken;

    /* The client's thread's own. */
    bool has_begun;
    bool has_moved; /* `last` is not what the subscription's path says */
    uint64_t last;
    struct list place;
};

static struct waiting *waiting_at(struct list *place) {
    return CONTAINER_OF(place, struct waiting, place);
}

static const char *text_or_empty(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

/* NULL gives the mark of a loss. */
static struct waiting *create_waiting(const json_t *event) {
    struct buffer texts = {0};
    buffer_printf(&texts, "%s%c%s%c", text_or_empty(event, "name"), 0, text_or_empty(event, "path"),
                  0);
    struct buffer data = {0};
    if (json_object_get(event, "data")) {
        emit_json(&data, NULL, json_object_get(event, "data"));
    }
    struct waiting *waiting = must_alloc(sizeof *waiting + texts.length + data.length + 1);
    memcpy(waiting->texts, texts.data, texts.length);
    memcpy(waiting->texts + texts.length, buffer_text(&data), data.length + 1);
    waiting->event = (struct camrig_event){
        .missed = !event,
        .id = message_count(event, "id"),
        .time = json_number_value(json_object_get(event, "time")),
        .name = waiting->texts,
        .path = waiting->texts + strlen(waiting->texts) + 1,
        .data = waiting->texts + texts.length,
    };
    buffer_finish(&texts);
    buffer_finish(&data);
    return waiting;
}

static void enqueue(struct camrig_events *events, const json_t *event) {
    struct waiting *waiting = create_waiting(event);
    struct waiting *dropped = NULL;
    pthread_mutex_lock(&events->client->lock);
    list_append(&events->queue, &waiting->place);
    if (events->count < MOST_WAITING) {
        events->count++;
    } else {
        dropped = waiting_at(list_pop(&events->queue));
        waiting_at(events->queue.next)->event =
            (struct camrig_event){.missed = true, .name = "", .path = "", .data = ""};
    }
    pthread_mutex_unlock(&events->client->lock);
    free(dropped);
}

static void take_page(struct camrig_events *events, const json_t *page) {
    if (events->options.delay == 0) {
        pthread_mutex_lock(&events->client->lock);
        events->delay = json_number_value(json_object_get(page, "delay"));
        pthread_mutex_unlock(&events->client->lock);
    }
    /* A subscription that shares its path with another starts with that one's last page. */
    uint64_t last = message_count(page, "last");
    if (events->has_begun && last <= events->last) {
        return;
    }
    if (events->has_begun && json_is_true(json_object_get(page, "missed"))) {
        enqueue(events, NULL);
    }
    const json_t *list = json_object_get(page, "events");
    for (size_t i = 0; events->has_begun && i < json_array_size(list); i++) {
        enqueue(events, json_array_get(list, i));
    }
    events->has_begun = true;
    events->has_moved = true;
    events->last = last;
}

static void on_page(void *context, const char *body) {
    struct problem problem;
    json_t *page = body ? parse_json(body, strlen(body), &problem) : NULL;
    if (page) {
        take_page(context, page);
    }
    json_decref(page);
}

static void on_refusal(void *context, const struct camrig_error *error) {
    struct camrig_events *events = context;
    if (events->options.on_error) {
        events->options.on_error(events->options.context, error);
    } else {
        client_report(events->client, error);
    }
}

static struct camrig_subscription *subscribe(struct camrig_events *events, const char *path) {
    struct camrig_subscribe_options options = {
        .on_update = on_page, .on_error = on_refusal, .context = events};
    return camrig_subscribe(events->client, path, &options);
}

void events_disconnected(struct camrig *client) {
    pthread_mutex_lock(&client->callback_lock);
    list_for_each (place, &client->event_readers) {
        struct camrig_events *events = CONTAINER_OF(place, struct camrig_events, place);
        if (events->subscription && events->has_moved) {
            char *path = must_format("%s?after=%" PRIu64, events->path, events->last);
            camrig_unsubscribe(events->subscription);
            events->subscription = subscribe(events, path);
            events->has_moved = false;
            free(path);
        }
    }
    pthread_mutex_unlock(&client->callback_lock);
}

static void attach(void *subject) {
    struct camrig_events *events = subject;
    list_append(&events->client->event_readers, &events->place);
}

static void destroy(void *subject) {
    struct camrig_events *events = subject;
    list_remove(&events->place);
    list_for_each_safe (place, &events->queue) {
        free(waiting_at(place));
    }
    free(events->taken);
    free(events->path);
    free(events);
}

void events_finish(struct camrig *client) {
    list_for_each_safe (place, &client->event_readers) {
        destroy(CONTAINER_OF(place, struct camrig_events, place));
    }
}

/* Of "/v1/rigs/lobby/views/r1c1?clip=metal" it keeps "/v1/rigs/lobby". */
static char *events_path(const char *given) {
    char *path = path_complete(given);
    size_t length = 0;
    for (int part = 0; part < 3 && path[length] == '/'; part++) {
        length += 1 + strcspn(path + length + 1, "/?");
    }
    char *events = must_format("%.*s/events", (int)length, path);
    free(path);
    return events;
}

struct camrig_events *camrig_subscribe_events(struct camrig *client, const char *path,
                                              const struct camrig_subscribe_options *options) {
    struct camrig_events *events = must_alloc(sizeof *events);
    events->client = client;
    events->path = events_path(path);
    if (options) {
        events->options = *options;
    }
    events->delay = fmax(events->options.delay, 0);
    list_init(&events->queue);
    pthread_mutex_lock(&client->callback_lock);
    client_post(client, attach, events);
    events->subscription = subscribe(events, events->path);
    pthread_mutex_unlock(&client->callback_lock);
    return events;
}

void camrig_unsubscribe_events(struct camrig_events *events) {
    if (events) {
        struct camrig *client = events->client;
        pthread_mutex_lock(&client->callback_lock);
        camrig_unsubscribe(events->subscription);
        events->subscription = NULL;
        pthread_mutex_unlock(&client->callback_lock);
        client_post(client, destroy, events);
    }
}

const struct camrig_event *camrig_next_event(struct camrig_events *events, double time) {
    free(events->taken);
    events->taken = NULL;
    pthread_mutex_lock(&events->client->lock);
    if (events->count > 0 && waiting_at(events->queue.next)->event.time <= time - events->delay) {
        events->taken = waiting_at(list_pop(&events->queue));
        events->count--;
    }
    pthread_mutex_unlock(&events->client->lock);
    return events->taken ? &events->taken->event : NULL;
}

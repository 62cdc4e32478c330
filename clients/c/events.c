#include "clients/c/events.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"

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

static const char *text_or_empty(const struct value *object, const char *key) {
    const char *text = value_string(value_member(object, key));
    return text ? text : "";
}

/* NULL gives the mark of a loss. */
static struct waiting *create_waiting(const struct value *event) {
    struct buffer texts = {0};
    buffer_printf(&texts, "%s%c%s%c", text_or_empty(event, "name"), 0, text_or_empty(event, "path"),
                  0);
    const struct value *data = value_member(event, "data");
    size_t data_length = data ? data->length : 0;
    struct waiting *waiting = must_alloc(sizeof *waiting + texts.length + data_length + 1);
    memcpy(waiting->texts, texts.data, texts.length);
    memcpy(waiting->texts + texts.length, data ? data->source : "", data_length);
    waiting->event = (struct camrig_event){
        .missed = !event,
        .id = message_count(event, "id"),
        .time = value_number(value_member(event, "time")),
        .name = waiting->texts,
        .path = waiting->texts + strlen(waiting->texts) + 1,
        .data = waiting->texts + texts.length,
    };
    buffer_finish(&texts);
    return waiting;
}

static void enqueue(struct camrig_events *events, const struct value *event) {
    struct waiting *waiting = create_waiting(event);
    struct waiting *dropped = NULL;
    lock_acquire(events->client->lock);
    list_append(&events->queue, &waiting->place);
    if (events->count < MOST_WAITING) {
        events->count++;
    } else {
        dropped = waiting_at(list_pop(&events->queue));
        waiting_at(events->queue.next)->event =
            (struct camrig_event){.missed = true, .name = "", .path = "", .data = ""};
    }
    lock_release(events->client->lock);
    free(dropped);
}

static void take_page(struct camrig_events *events, const struct value *page) {
    if (events->options.delay == 0) {
        lock_acquire(events->client->lock);
        events->delay = value_number(value_member(page, "delay"));
        lock_release(events->client->lock);
    }
    /* A subscription that shares its path with another starts with that one's last page. */
    uint64_t last = message_count(page, "last");
    if (events->has_begun && last <= events->last) {
        return;
    }
    if (events->has_begun && value_is(value_member(page, "missed"), VALUE_TRUE)) {
        enqueue(events, NULL);
    }
    const struct value *list = value_member(page, "events");
    for (size_t i = 0; events->has_begun && i < value_count(list); i++) {
        enqueue(events, value_item(list, i));
    }
    events->has_begun = true;
    events->has_moved = true;
    events->last = last;
}

static void on_page(void *context, const char *body) {
    struct value *page = body ? value_parse(body, strlen(body)) : NULL;
    if (page) {
        take_page(context, page);
    }
    value_release(page);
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
    lock_acquire(client->callback_lock);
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
    lock_release(client->callback_lock);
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
    lock_acquire(client->callback_lock);
    client_post(client, attach, events);
    events->subscription = subscribe(events, events->path);
    lock_release(client->callback_lock);
    return events;
}

void camrig_unsubscribe_events(struct camrig_events *events) {
    if (events) {
        struct camrig *client = events->client;
        lock_acquire(client->callback_lock);
        camrig_unsubscribe(events->subscription);
        events->subscription = NULL;
        lock_release(client->callback_lock);
        client_post(client, destroy, events);
    }
}

const struct camrig_event *camrig_next_event(struct camrig_events *events, double time) {
    free(events->taken);
    events->taken = NULL;
    lock_acquire(events->client->lock);
    if (events->count > 0 && waiting_at(events->queue.next)->event.time <= time - events->delay) {
        events->taken = waiting_at(list_pop(&events->queue));
        events->count--;
    }
    lock_release(events->client->lock);
    return events->taken ? &events->taken->event : NULL;
}

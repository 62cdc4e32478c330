#include "clients/c/link.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "clients/c/error.h"
#include "protocol/base/alloc.h"

enum {
    BURST_CALLS = 32
};

/* In seconds. A dead link shows after a beat and the patience: under 3 s. */
static const double BURST_BEAT = 0.05;
static const double BEAT = 1;
/* A future shows that the link lives. So while they come, calls are only for the clock. */
static const double BEAT_AFTER_FUTURE = 1.15;
static const double LONGEST_BEAT = 4;
static const double PATIENCE = 1.75;
static const double OPENING_PATIENCE = 2.5;
static const double CLOSING_PATIENCE = 0.5;
static const double FIRST_BACKOFF = 0.1;
static const double LONGEST_BACKOFF = 2;
/* For as long after losing a link as a future may last, attempts follow each other quickly. */
static const double HASTE = 5;
static const double HASTY_PATIENCE = 0.75;
static const double HASTY_BACKOFF = 0.25;

/* The `time` calls keep the clock, and are the heartbeat too. */
struct beat {
    struct pending pending;
    struct link *link;
    double sent;
};

uint64_t message_count(const struct value *message, const char *key) {
    double value = value_number(value_member(message, key));
    return value >= 0 && value <= 0x1p53 ? (uint64_t)value : 0;
}

const struct endpoint *link_endpoint(const struct link *link) {
    return &link->endpoints.items[link->attempts % link->endpoints.count];
}

void link_send(struct link *link, struct link_request request, struct pending *pending) {
    struct buffer text = {0};
    buffer_append_text(&text, "{\"method\":");
    append_quoted(&text, request.method ? request.method : "");
    buffer_append_text(&text, ",\"path\":");
    append_quoted(&text, request.path);
    if (pending) {
        pending->id = ++link->last_id;
        list_append(&link->pendings, &pending->place);
        buffer_printf(&text, ",\"id\":%" PRIu64, pending->id);
    }
    if (request.if_rev) {
        buffer_printf(&text, ",\"if_rev\":%" PRIu64, *request.if_rev);
    }
    if (request.body) {
        buffer_append_text(&text, ",\"body\":");
        buffer_append_text(&text, request.body);
    }
    buffer_append_text(&text, "}");
    channel_send(link->channel, text.data, text.length);
    buffer_finish(&text);
}

void link_send_unheeded(struct link *link, struct link_request request) {
    if (link->up) {
        struct pending pending = {0};
        link_send(link, request, &pending);
        list_remove(&pending.place);
    }
}

static void on_time(struct pending *pending, const struct camrig_error *error,
                    const struct value *body) {
    struct beat *beat = CONTAINER_OF(pending, struct beat, pending);
    struct link *link = beat->link;
    double sent = beat->sent;
    free(beat);
    if (error) {
        link->faulty = true;
        link->fault = *error;
        return;
    }
    double time = value_number(value_member(body, "time"));
    remote_clock_measure(&link->clock, sent, time, local_now());
    if (!link->up) {
        link->up = true;
        link->events.up(link->events.context);
    }
}

static void send_beat(struct link *link) {
    double now = local_now();
    bool bursting = ++link->beats < BURST_CALLS;
    if (!bursting) {
        link->failures = 0;
    }
    bool hurries = bursting || remote_clock_wants_calls(&link->clock);
    link->next_step = now + (hurries ? BURST_BEAT : BEAT);
    link->latest_beat = hurries ? link->next_step : now + LONGEST_BEAT;
    link->give_up_at = fmin(link->give_up_at, now + PATIENCE);
    struct beat *beat = must_alloc(sizeof *beat);
    *beat = (struct beat){.pending.answer = on_time, .link = link, .sent = now};
    link_send(link, (struct link_request){.method = "GET", .path = "/v1/time"}, &beat->pending);
}

static void on_heard(void *context) {
    struct link *link = context;
    link->give_up_at = INFINITY;
}

static void on_opened(void *context) {
    struct link *link = context;
    remote_clock_restart(&link->clock);
    link->beats = 0;
    link->give_up_at = INFINITY;
    send_beat(link);
}

static void take_reply(struct link *link, const struct value *message) {
    uint64_t id = message_count(message, "id");
    int status = (int)(message_count(message, "status") % 1000);
    const struct value *body = value_member(message, "body");
    list_for_each (place, &link->pendings) {
        struct pending *pending = CONTAINER_OF(place, struct pending, place);
        if (pending->id == id) {
            struct camrig_error error;
            if (status >= 400) {
                error_from_reply(&error, status, body);
            }
            list_remove(place);
            pending->answer(pending, status >= 400 ? &error : NULL, body);
            return;
        }
    }
}

static void on_message(void *context, const char *text, size_t length) {
    struct link *link = context;
    struct value *message = value_parse(text, length);
    if (value_member(message, "future")) {
        link->next_step = fmin(link->latest_beat, local_now() + BEAT_AFTER_FUTURE);
    }
    const char *type = value_string(value_member(message, "type"));
    if (!type) {
        link->faulty = true;
        error_set(&link->fault, ERROR_LOST, "%s does not speak camrig's protocol",
                  link_endpoint(link)->url.host);
    } else if (strcmp(type, "reply") == 0) {
        take_reply(link, message);
    } else {
        link->events.pushed(link->events.context, type, message);
    }
    value_release(message);
}

static void drop_channel(struct link *link, const char *reason) {
    channel_destroy(link->channel);
    link->channel = NULL;
    link->up = false;
    link->give_up_at = INFINITY;
    struct camrig_error lost;
    error_set(&lost, ERROR_LOST, "%s", reason);
    for (struct list *place; (place = list_pop(&link->pendings));) {
        struct pending *pending = CONTAINER_OF(place, struct pending, place);
        pending->answer(pending, &lost, NULL);
    }
}

/* None until every URL has been tried. The random part keeps a wall of nodes from coming back in
 * one instant. */
static double pause_before_attempt(const struct link *link) {
    if (link->failures % link->endpoints.count != 0) {
        return 0;
    }
    size_t rounds = link->failures / link->endpoints.count;
    uint8_t chance = 0;
    random_fill(&chance, sizeof chance);
    double longest = local_now() < link->hasty_until ? HASTY_BACKOFF : LONGEST_BACKOFF;
    return fmin(longest, FIRST_BACKOFF * exp2((double)rounds - 1)) * (0.5 + chance / 512.0);
}

static void fail(struct link *link, struct camrig_error why) {
    if (link->up && link->failures == 0) {
        link->hasty_until = local_now() + HASTE;
    }
    drop_channel(link, why.detail);
    link->attempts++;
    link->failures++;
    link->next_step = local_now() + pause_before_attempt(link);
    link->events.down(link->events.context, &why);
}

static void open_channel(struct link *link) {
    struct channel_events events = {on_heard, on_opened, on_message, link};
    link->channel = channel_create(&link->endpoints, link_endpoint(link), events);
    link->faulty = false;
    link->next_step = INFINITY;
    bool is_hasty = local_now() < link->hasty_until;
    link->give_up_at = local_now() + (is_hasty ? HASTY_PATIENCE : OPENING_PATIENCE);
}

/* `now` is from before the reading, so a process that stood still is not taken for a dead link. */
static bool serve_channel(struct link *link, double now, struct camrig_error *why) {
    if (!channel_run(link->channel, why)) {
        return false;
    }
    if (link->faulty) {
        *why = link->fault;
        return false;
    }
    return now < link->give_up_at || error_set(why, link->up ? ERROR_LOST : ERROR_UNREACHABLE,
                                               "%s does not answer", link_endpoint(link)->url.host);
}

void link_run(struct link *link, double until) {
    double due = fmin(until, fmin(link->next_step, link->give_up_at));
    channel_wait(link->channel, &link->waker, due - local_now());
    double now = local_now();
    struct camrig_error why;
    if (link->channel && !serve_channel(link, now, &why)) {
        fail(link, why);
    } else if (now >= link->next_step && link->channel) {
        send_beat(link);
    } else if (now >= link->next_step) {
        open_channel(link);
    }
}

void link_wake(struct link *link) {
    waker_wake(&link->waker);
}

void link_init(struct link *link, struct endpoints endpoints, struct waker waker,
               struct link_events events) {
    *link = (struct link){
        .endpoints = endpoints, .waker = waker, .events = events, .give_up_at = INFINITY};
    remote_clock_init(&link->clock);
    list_init(&link->pendings);
}

void link_finish(struct link *link) {
    /* Closing with updates unread would reset the connection, and could lose our last calls. */
    if (link->channel && channel_say_goodbye(link->channel)) {
        double deadline = local_now() + CLOSING_PATIENCE;
        while (local_now() < deadline && channel_run(link->channel, NULL)) {
            channel_wait(link->channel, &link->waker, deadline - local_now());
        }
    }
    drop_channel(link, "The client is closed");
    waker_finish(&link->waker);
    endpoints_finish(&link->endpoints);
}

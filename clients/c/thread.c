/* Starts and ends a client, and runs its thread, which passes the link's events to its parts. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "clients/c/calls.h"
#include "clients/c/error.h"
#include "clients/c/events.h"
#include "clients/c/locksteps.h"
#include "clients/c/subscriptions.h"
#include "clients/c/warp_subscriptions.h"
#include "protocol/base/alloc.h"

static const double DEFAULT_CONNECT_TIMEOUT = 5;

static void enter_state(struct camrig *client, enum camrig_state state,
                        const struct camrig_error *why) {
    lock_acquire(client->lock);
    bool same = state == client->state && (!why || strcmp(why->detail, client->why.detail) == 0);
    client->state = state;
    client->why = why ? *why : (struct camrig_error){0};
    lock_release(client->lock);
    if (!same && client->options.on_state) {
        client->options.on_state(client->options.context, state, why);
    }
}

static void on_up(void *context) {
    struct camrig *client = context;
    subscriptions_connected(client);
    locksteps_connected(client);
    enter_state(client, CAMRIG_CONNECTED, NULL);
    calls_connected(client);
}

static void on_down(void *context, const struct camrig_error *why) {
    struct camrig *client = context;
    locksteps_disconnected(client);
    events_disconnected(client);
    enter_state(client, CAMRIG_DISCONNECTED, why);
    calls_disconnected(client, why);
}

static void on_pushed(void *context, const char *type, struct value *message) {
    struct camrig *client = context;
    const char *rig = value_string(value_member(message, "rig"));
    const char *path = value_string(value_member(message, "path"));
    const struct value *body = value_member(message, "body");
    if (strcmp(type, "error") == 0) {
        struct camrig_error error;
        error_from_reply(&error, (int)(message_count(message, "status") % 1000), body);
        if (path) {
            subscriptions_report(client, path, &error);
        } else {
            client_report(client, &error);
        }
    } else if (rig) {
        locksteps_receive(client, type, rig, message);
    } else if (path && (strcmp(type, "update") == 0 || strcmp(type, "gone") == 0)) {
        subscriptions_receive(client, path, message, false);
    } else if (path && strcmp(type, "tick") == 0) {
        subscriptions_receive(client, path, message, true);
    }
}

static void run_thread(void *context) {
    struct camrig *client = context;
    while (!client->closing) {
        client_run_tasks(client);
        double now = local_now();
        double until = fmin(calls_tick(client, now), subscriptions_tick(client, now));
        until = fmin(until, fmin(locksteps_tick(client, now), warps_tick(client, now)));
        link_run(&client->link, until);
    }
    while (client_run_tasks(client)) {
    }
}

static void destroy_client(struct camrig *client) {
    link_finish(&client->link);
    subscriptions_finish(client);
    locksteps_finish(client);
    warps_finish(client);
    events_finish(client);
    lock_destroy(client->lock);
    lock_destroy(client->callback_lock);
    free(client);
}

struct camrig *camrig_connect(const char *urls, const struct camrig_options *options,
                              struct camrig_error *error) {
    struct camrig_options given = options ? *options : (struct camrig_options){0};
    struct endpoints endpoints;
    struct waker waker;
    if (!endpoints_init(&endpoints, urls, &given, error)) {
        return NULL;
    }
    if (!waker_init(&waker)) {
        endpoints_finish(&endpoints);
        error_set(error, ERROR_UNREACHABLE, "Cannot open a socket");
        return NULL;
    }
    struct camrig *client = must_alloc(sizeof *client);
    *client = (struct camrig){
        .options = given,
        .callback_lock = lock_create(),
        .lock = lock_create(),
        .resubscribe_at = INFINITY,
    };
    client->options.token = client->options.name = client->options.ca_file = NULL;
    if (!(given.connect_timeout > 0)) {
        client->options.connect_timeout = DEFAULT_CONNECT_TIMEOUT;
    }
    list_init(&client->tasks);
    list_init(&client->joined_rigs);
    list_init(&client->waiting_calls);
    list_init(&client->topics);
    list_init(&client->locksteps);
    list_init(&client->warps);
    list_init(&client->event_readers);
    link_init(&client->link, endpoints, waker,
              (struct link_events){on_up, on_down, on_pushed, client});
    if (!thread_start(&client->thread, run_thread, client)) {
        error_set(error, ERROR_UNREACHABLE, "Cannot start a thread");
        destroy_client(client);
        return NULL;
    }
    return client;
}

void camrig_close(struct camrig *client) {
    if (!client) {
        return;
    }
    client->closing = true;
    link_wake(&client->link);
    thread_join(client->thread);
    destroy_client(client);
}

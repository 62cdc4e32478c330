/* Starts and ends a client, and runs its thread, which passes the link's events to its parts. */
#include <math.h>
#include <signal.h>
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
    pthread_mutex_lock(&client->lock);
    bool same = state == client->state && (!why || strcmp(why->detail, client->why.detail) == 0);
    client->state = state;
    client->why = why ? *why : (struct camrig_error){0};
    pthread_mutex_unlock(&client->lock);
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

static void on_pushed(void *context, const char *type, json_t *message) {
    struct camrig *client = context;
    const char *rig = json_string_value(json_object_get(message, "rig"));
    const char *path = json_string_value(json_object_get(message, "path"));
    json_t *body = json_object_get(message, "body");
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

static void *run_thread(void *context) {
    struct camrig *client = context;
    pthread_setname_np(pthread_self(), "camrig");
    while (!client->closing) {
        client_run_tasks(client);
        double now = local_now();
        double until = fmin(calls_tick(client, now), subscriptions_tick(client, now));
        until = fmin(until, fmin(locksteps_tick(client, now), warps_tick(client, now)));
        link_run(&client->link, until);
    }
    while (client_run_tasks(client)) {
    }
    return NULL;
}

/* The program's signals are not this thread's business. */
static int start_thread(struct camrig *client) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int result = pthread_create(&client->thread, NULL, run_thread, client);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return result;
}

static void destroy_client(struct camrig *client) {
    link_finish(&client->link);
    subscriptions_finish(client);
    locksteps_finish(client);
    warps_finish(client);
    events_finish(client);
    pthread_mutex_destroy(&client->lock);
    pthread_mutex_destroy(&client->callback_lock);
    free(client);
    curl_global_cleanup();
}

struct camrig *camrig_connect(const char *urls, const struct camrig_options *options,
                              struct camrig_error *error) {
    struct camrig_options given = options ? *options : (struct camrig_options){0};
    struct endpoints endpoints;
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        error_set(error, ERROR_UNREACHABLE, "libcurl cannot start");
        return NULL;
    }
    if (!endpoints_init(&endpoints, urls, &given, error)) {
        curl_global_cleanup();
        return NULL;
    }
    struct camrig *client = must_alloc(sizeof *client);
    *client = (struct camrig){
        .options = given,
        .callback_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .resubscribe_at = INFINITY,
    };
    client->options.token = client->options.name = client->options.ca_file = NULL;
    if (!(given.connect_timeout > 0)) {
        client->options.connect_timeout = DEFAULT_CONNECT_TIMEOUT;
    }
    list_init(&client->tasks);
    list_init(&client->waiting_calls);
    list_init(&client->locksteps);
    list_init(&client->warps);
    list_init(&client->event_readers);
    link_init(&client->link, endpoints, (struct link_events){on_up, on_down, on_pushed, client});
    int failure = start_thread(client);
    if (failure) {
        error_set(error, ERROR_UNREACHABLE, "Cannot start a thread: %s", strerror(failure));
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
    pthread_join(client->thread, NULL);
    destroy_client(client);
}

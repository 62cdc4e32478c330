/* The client and its thread. That thread alone touches the link and what hangs on it; other
 * threads hand it tasks. */
#pragma once

#include <pthread.h>

#include "clients/c/link.h"
#include "protocol/base/map.h"

struct camrig {
    struct camrig_options options; /* without its texts */
    pthread_t thread;
    atomic_bool closing;

    /* Held while a callback runs, so that unsubscribing can wait for it. Recursive. */
    pthread_mutex_t callback_lock;

    /* Guards this group, and is never held for long. */
    pthread_mutex_t lock;
    struct list tasks;
    enum camrig_state state;
    struct camrig_error why;
    struct map joined_rigs;

    /* The client's thread's own. */
    struct link link;
    struct list waiting_calls;
    struct map topics;
    double resubscribe_at;
    struct list locksteps;
};

/* Has the client's thread call `run` with `subject`. Tasks run in order, all before it ends. */
void client_post(struct camrig *client, void (*run)(void *subject), void *subject);

/* Passes a refusal to `on_error`. */
void client_report(struct camrig *client, const struct camrig_error *error);

/* What the client's thread tells its parts. Each *_tick does what is due, and returns the local
 * time at which more will be. */
void calls_connected(struct camrig *client);
void calls_disconnected(struct camrig *client, const struct camrig_error *why);
double calls_tick(struct camrig *client, double now);

void subscriptions_connected(struct camrig *client);
/* `body` is NULL for a document that is gone. */
void subscriptions_receive(struct camrig *client, const char *path, json_t *body);
void subscriptions_report(struct camrig *client, const char *path,
                          const struct camrig_error *error);
double subscriptions_tick(struct camrig *client, double now);
void subscriptions_finish(struct camrig *client);

void locksteps_connected(struct camrig *client);
void locksteps_disconnected(struct camrig *client);
void locksteps_receive(struct camrig *client, const char *type, const char *rig, json_t *message);
double locksteps_tick(struct camrig *client, double now);
void locksteps_finish(struct camrig *client);

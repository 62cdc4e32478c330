/* What the parts of a client share. Its thread alone touches the link and what hangs on it; other
 * threads hand it tasks. */
#pragma once

#include "clients/c/link.h"

struct camrig {
    struct camrig_options options; /* without its texts */
    struct thread *thread;
    atomic_bool closing;

    /* Held while a callback runs, so that unsubscribing can wait for it. */
    struct lock *callback_lock;

    /* Guards this group, and is never held for long. */
    struct lock *lock;
    struct list tasks;
    enum camrig_state state;
    struct camrig_error why;
    struct list joined_rigs;

    /* The client's thread's own. */
    struct link link;
    struct list waiting_calls;
    struct list topics;
    double resubscribe_at;
    bool daemon_lacks_ahead; /* this connection's daemon has refused it, as release 0.1.0 does */
    struct list locksteps;
    struct list warps;
    struct list event_readers;
};

/* Has the client's thread call `run` with `subject`. Tasks run in order, all before it ends. */
void client_post(struct camrig *client, void (*run)(void *subject), void *subject);

/* For the client's thread. Returns whether there were any. */
bool client_run_tasks(struct camrig *client);

/* Passes a refusal to `on_error`. */
void client_report(struct camrig *client, const struct camrig_error *error);

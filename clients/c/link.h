/* Keeps one WebSocket open to one of the daemons, with its clock, and pairs calls with replies.
 * All but link_wake() and reading the clock belongs to the client's thread. */
#pragma once

#include "clients/c/net/channel.h"
#include "clients/c/remote_clock.h"
#include "clients/c/value.h"
#include "protocol/base/list.h"

struct link_request {
    const char *method;
    const char *path;
    const char *body; /* JSON text, or NULL */
    const uint64_t *if_rev;
};

/* A call that waits for its reply, kept by its caller. Taking `place` out of its list cancels it.
 */
struct pending {
    /* Runs once. `error` is NULL on success; `body` may be NULL. */
    void (*answer)(struct pending *pending, const struct camrig_error *error,
                   const struct value *body);
    uint64_t id;
    struct list place;
};

struct link_events {
    void (*up)(void *context);
    /* Also after each attempt that fails. */
    void (*down)(void *context, const struct camrig_error *why);
    /* Any message but a reply. */
    void (*pushed)(void *context, const char *type, struct value *message);
    void *context;
};

struct link {
    struct endpoints endpoints;
    struct link_events events;
    struct remote_clock clock;
    struct waker waker;
    struct channel *channel; /* NULL between attempts */
    bool up;                 /* from the first reading of a daemon's clock until the channel ends */
    bool faulty;             /* a message showed `fault`, so the channel is to be dropped */
    struct camrig_error fault;
    size_t attempts;
    size_t failures; /* attempts since a link last held for a while */
    size_t beats;
    double next_step;   /* the next beat or, with no channel, the next attempt */
    double give_up_at;  /* INFINITY while nothing is awaited */
    double latest_beat; /* how far futures may put off the next beat */
    double hasty_until;
    uint64_t last_id;
    struct list pendings;
};

/* Takes over `endpoints` and `waker`. */
void link_init(struct link *link, struct endpoints endpoints, struct waker waker,
               struct link_events events);

/* Says goodbye, which takes half a second at most, and raises no event. */
void link_finish(struct link *link);

/* Waits for the network, link_wake() or the local time `until`, then does what is due. */
void link_run(struct link *link, double until);
void link_wake(struct link *link);

/* The daemon that it is connected to, or tries next. */
const struct endpoint *link_endpoint(const struct link *link);

/* Only while it is up. With no `pending` the request has no id. */
void link_send(struct link *link, struct link_request request, struct pending *pending);

/* Sends it if the link is up, and ignores the reply even if that is a refusal. */
void link_send_unheeded(struct link *link, struct link_request request);

/* A message's member as a count, or 0. */
uint64_t message_count(const struct value *message, const char *key);

/* One WebSocket that never blocks. */
#pragma once

#include "clients/c/net/endpoint.h"
#include "clients/c/system/sockets.h"

struct channel;

struct channel_events {
    /* Bytes came, or the peer took some that had been waiting: it is alive. */
    void (*heard)(void *context);
    void (*opened)(void *context);
    void (*message)(void *context, const char *text, size_t length);
    void *context;
};

/* Starts connecting. The arguments must outlive the channel, and no event may destroy it. */
struct channel *channel_create(const struct endpoints *endpoints, const struct endpoint *endpoint,
                               struct channel_events events);
void channel_destroy(struct channel *channel);

/* Sleeps until there may be work, the waker is woken or `seconds` have passed. `channel`
 * may be NULL. */
void channel_wait(struct channel *channel, const struct waker *waker, double seconds);

/* Does what can be done now, and raises the events. False means that the channel has ended. */
bool channel_run(struct channel *channel, struct camrig_error *error);

/* Only once it has opened. A failure shows at the next run. */
void channel_send(struct channel *channel, const char *text, size_t length);

/* Starts the closing handshake, after which no message is raised. False if it was not open. */
bool channel_say_goodbye(struct channel *channel);

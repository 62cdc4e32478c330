/* One WebSocket: its socket, what waits to go in and out, and its end. websocket.c has them all. */
#pragma once

#include "daemon/net/websocket/receiver.h"
#include "daemon/net/websocket/sender.h"

/* What the connections of one server share. */
struct connections {
    struct net_context *net;
    struct sender *sender;
    struct receiver *spare_receiver;
    struct message *ping;
    struct list busy; /* those with calls to run on the loop's next turn */
    uv_idle_t next_turn;
    size_t count;
};

struct connection {
    uv_poll_t poll;
    struct connections *all;
    struct session session;
    struct send_queue queue;
    int events;
    bool is_closing; /* our close frame is queued, and nothing may follow it */
    bool is_evicted;
    size_t own_bytes;          /* of the queued messages that it was the first to hold */
    struct claim *claim;       /* on those, only while it is behind */
    struct receiver *receiver; /* only until that is idle */
    double heard;
    double pinged; /* 0 once it has answered */
    struct list busy;

    /* For the owner, which must put `link` in a list. Destroying it takes it out. */
    double visited;
    struct list link;
};

struct connections *connections_create(struct net_context *net, bool use_io_uring);
/* Every connection must be gone. */
void connections_destroy(struct connections *all);

/* Takes over the socket, and subscribes to `url`. `early` is what the client sent right after its
 * request. NULL if the socket cannot be polled. A connection destroys itself when it ends. */
struct connection *connection_create(struct connections *all, int fd, enum role role,
                                     uint64_t token_mark, const char *url, const char *early,
                                     size_t early_length);
void connection_destroy(struct connection *connection);

/* Pings the client, or destroys the connection if it has been silent for too long. */
void connection_check(struct connection *connection, double now);

/* Sends the last state of each subscription, and then says that the daemon is going away. */
void connection_say_goodbye(struct connection *connection);

/* Takes a WebSocket client's bytes to its session, in order and at a pace that holds up nobody
 * else. Calls wait here when the client has used its share of a turn of the loop, while it is
 * behind with its replies, and while a large one is parsed. A receiver is large, so a connection
 * has one only until it is idle again. */
#pragma once

#include "daemon/net/context.h"
#include "daemon/net/websocket/session.h"

struct receiver;

enum close_code {
    CLOSE_GOING_AWAY = 1001,
    CLOSE_POLICY = 1008,
    CLOSE_TRY_LATER = 1013
};

enum receiver_state {
    RECEIVER_IDLE,
    RECEIVER_READING, /* in mid-message */
    RECEIVER_WAITING, /* for receiver_resume() */
    RECEIVER_PARSING,
    RECEIVER_ENDED, /* all that came before the close has run */
};

struct receiver_events {
    bool (*is_behind)(struct session *session);
    void (*pong)(struct session *session);
    /* RECEIVER_PARSING is over. */
    void (*parsed)(struct session *session);
};

struct receiver *receiver_create(struct net_context *net, const struct receiver_events *events);
void receiver_destroy(struct receiver *receiver);

enum receiver_state receiver_state(const struct receiver *receiver);

/* Only while idle, when any session will do, or reading. */
void receiver_feed(struct receiver *receiver, struct session *session, const char *bytes,
                   size_t length);

/* Runs the next share of the calls that wait. */
void receiver_resume(struct receiver *receiver);

/* Ends it if a message has been on its way for too long. */
void receiver_check_deadline(struct receiver *receiver, double now);

/* Frames to send back now, with one reference, or NULL. A close comes only with RECEIVER_ENDED. */
struct message *receiver_take_responses(struct receiver *receiver);

/* How many bytes of the frame under way have yet to arrive. */
size_t receiver_awaited(const struct receiver *receiver);

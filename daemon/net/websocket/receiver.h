/* Takes a WebSocket client's bytes to its session, in order and at a pace that holds up nobody
 * else. Calls wait here when the client has used its share of a turn of the loop, while it is
 * behind with its replies, and while a large one is parsed. An intake is large, so a connection has
 * one only until it is idle again. */
#pragma once

#include "daemon/net/context.h"
#include "daemon/net/websocket/session.h"

struct intake;

enum close_code {
    CLOSE_GOING_AWAY = 1001,
    CLOSE_POLICY = 1008,
    CLOSE_TRY_LATER = 1013
};

enum intake_state {
    INTAKE_IDLE,
    INTAKE_READING, /* in mid-message */
    INTAKE_WAITING, /* for intake_resume() */
    INTAKE_PARSING,
    INTAKE_ENDED, /* all that came before the close has run */
};

struct intake_events {
    bool (*is_behind)(struct session *session);
    void (*pong)(struct session *session);
    /* INTAKE_PARSING is over. */
    void (*parsed)(struct session *session);
};

struct intake *intake_create(struct commons *commons, const struct intake_events *events);
void intake_destroy(struct intake *intake);

enum intake_state intake_state(const struct intake *intake);

/* Only while idle, when any session will do, or reading. */
void intake_feed(struct intake *intake, struct session *session, const char *bytes, size_t length);

/* Runs the next share of the calls that wait. */
void intake_resume(struct intake *intake);

/* Ends it if a message has been on its way for too long. */
void intake_check_deadline(struct intake *intake, double now);

/* Frames to send back now, with one reference, or NULL. A close comes only with INTAKE_ENDED. */
struct message *intake_take_responses(struct intake *intake);

/* How many bytes of the frame under way have yet to arrive. */
size_t intake_awaited(const struct intake *intake);

/* A client that stays connected, as the API sees it. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "daemon/api/access.h"
#include "daemon/api/message.h"
#include "protocol/base/list.h"
#include "protocol/base/map.h"

struct peer {
    /* Queues the message, which it retains. It never calls back, and never frees the peer. */
    void (*send)(struct peer *peer, struct message *message);
    /* Set by the transport while earlier messages wait for the socket. */
    bool congested;
    bool is_relayed; /* it stands for a node of another daemon, which has its subscriptions */
    bool is_listed_elsewhere; /* that daemon shows it in `nodes` */
    enum role role;
    uint64_t token_mark; /* of the token that gave it that role */
    uint64_t id;
    char *name; /* its `client` option, or NULL */
    char address[56];
    double connected;
    double round_trip; /* 0 until it is known */
    uint64_t skipped;
    json_t *scene_report; /* what it last said of the scene that it draws, or NULL */
    /* The hub's: how much the peer was offered in which of its rounds. */
    uint64_t round;
    size_t round_bytes;
    struct map subscriptions; /* by path */
    size_t event_streams;     /* how many of those are to events */
    struct list held;         /* mailboxes that hold a message */
    struct list link;
};

/* A stream of messages to one peer, of which only the newest matters. */
struct mailbox {
    struct peer *peer;
    struct message *held;
    struct list link;
};

void mailbox_init(struct mailbox *mailbox, struct peer *peer);
void mailbox_finish(struct mailbox *mailbox);

/* Sends now or, if the peer is congested, once it no longer is, unless a newer message is offered
 * first. Messages from all the mailboxes of a peer leave in the order in which they were offered.
 */
void mailbox_offer(struct mailbox *mailbox, struct message *message);

/* For the transport: ends the congestion and sends what was held. */
void peer_drained(struct peer *peer);

/* A peer keeps the first name that it gives. Either argument may be NULL. */
void peer_take_name(struct peer *peer, const char *name);

/* Sends the text, congested or not, and finishes the buffer. */
void peer_send_buffer(struct peer *peer, struct buffer *text);

/* Subscriptions. All the subscribers of one URL share a topic, which runs that URL's GET again when
 * a document that it read changes, and hands them the one message. */
#pragma once

#include "daemon/api/services.h"

enum {
    HUB_MAX_SUBSCRIPTIONS = 20000, /* of one peer */
    /* Once the topics hold this much, a URL that has no subscriber yet is refused. */
    HUB_MAX_BYTES = 128 << 20,
};

struct hub *hub_create(struct services *services);
/* All peers must have been forgotten. */
void hub_destroy(struct hub *hub);

/* Whether the peer may subscribe to `url`, which need not exist yet. Gives the peer the URL's
 * `client` as its name. */
bool hub_admit(struct hub *hub, struct peer *peer, const char *url, struct problem *problem);

/* For a URL that was admitted. Sends the current state, also to a peer that is subscribed already.
 */
void hub_subscribe(struct hub *hub, struct peer *peer, const char *url);

/* Publishes anew the replies that follow a key which names no document. */
void hub_refresh(struct hub *hub, enum document_kind kind, const char *key);

/* A reply that tells what nodes draw follows this key among the rigs. It is refreshed within a
 * second of hub_nodes_changed(). */
#define HUB_NODES_KEY "/nodes"
void hub_nodes_changed(struct hub *hub);

/* Publishes all that waits for its turn, so that each peer holds its last states. */
void hub_flush(struct hub *hub);

/* False if there was no such subscription. */
bool hub_unsubscribe(struct peer *peer, const char *url);
void hub_forget(struct peer *peer);

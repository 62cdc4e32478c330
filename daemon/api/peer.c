#include "daemon/api/peer.h"

#include "protocol/base/alloc.h"

void outlet_init(struct outlet *outlet, struct peer *peer) {
    *outlet = (struct outlet){.peer = peer};
    list_init(&outlet->link);
}

void outlet_finish(struct outlet *outlet) {
    list_remove(&outlet->link);
    message_release(outlet->held);
    outlet->held = NULL;
}

void outlet_offer(struct outlet *outlet, struct message *message) {
    struct peer *peer = outlet->peer;
    if (!peer->congested) {
        peer->send(peer, message);
        return;
    }
    peer->skipped += outlet->held != NULL;
    message_retain(message);
    outlet_finish(outlet);
    outlet->held = message;
    list_append(&peer->held, &outlet->link);
}

void peer_drained(struct peer *peer) {
    peer->congested = false;
    for (struct list *link; (link = list_pop(&peer->held));) {
        struct outlet *outlet = CONTAINER_OF(link, struct outlet, link);
        peer->send(peer, outlet->held);
        outlet_finish(outlet);
    }
}

void peer_take_name(struct peer *peer, const char *name) {
    if (peer && !peer->name) {
        peer->name = must_copy_text(name);
    }
}

void peer_send_buffer(struct peer *peer, struct buffer *text) {
    struct message *message = message_from_buffer(text);
    peer->send(peer, message);
    message_release(message);
}

#include "daemon/api/peer.h"

#include "protocol/base/alloc.h"

void mailbox_init(struct mailbox *mailbox, struct peer *peer) {
    *mailbox = (struct mailbox){.peer = peer};
    list_init(&mailbox->link);
}

void mailbox_finish(struct mailbox *mailbox) {
    list_remove(&mailbox->link);
    message_release(mailbox->held);
    mailbox->held = NULL;
}

void mailbox_offer(struct mailbox *mailbox, struct message *message) {
    struct peer *peer = mailbox->peer;
    if (!peer->congested) {
        peer->send(peer, message);
        return;
    }
    peer->skipped += mailbox->held != NULL;
    message_retain(message);
    mailbox_finish(mailbox);
    mailbox->held = message;
    list_append(&peer->held, &mailbox->link);
}

void peer_drained(struct peer *peer) {
    peer->congested = false;
    for (struct list *link; (link = list_pop(&peer->held));) {
        struct mailbox *mailbox = CONTAINER_OF(link, struct mailbox, link);
        peer->send(peer, mailbox->held);
        mailbox_finish(mailbox);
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

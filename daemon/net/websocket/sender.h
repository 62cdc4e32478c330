/* Writes queued WebSocket frames to their sockets, all together at the end of a turn of the loop:
 * as one io_uring batch where the kernel allows it, else with a send() each. */
#pragma once

#include <stdint.h>
#include <uv.h>

#include "daemon/api/message.h"
#include "protocol/base/list.h"

struct sender;

/* What waits for one socket. */
struct send_queue {
    int fd;
    bool is_blocked; /* the socket is full; send_queue_resume() ends that */
    bool has_failed;
    bool wants_empty;          /* tell also when all is sent */
    struct message **messages; /* a ring */
    uint32_t first, count, capacity;
    size_t sent;   /* of the first frame */
    size_t unsent; /* bytes */
    struct list ready;
};

/* Called after a write that blocked or failed, or emptied a queue that `wants_empty`. It may
 * queue more and finish this queue, but no other. */
typedef void send_queue_callback(struct send_queue *queue);

struct sender *sender_create(uv_loop_t *loop, bool use_io_uring, send_queue_callback *changed);
void sender_destroy(struct sender *sender);
bool sender_uses_io_uring(const struct sender *sender);

void send_queue_init(struct send_queue *queue, int fd);
void send_queue_finish(struct send_queue *queue);

/* Retains the message. One that is not framed yet becomes a text frame. */
void send_queue_push(struct sender *sender, struct send_queue *queue, struct message *message);

/* The socket has room again. */
void send_queue_resume(struct sender *sender, struct send_queue *queue);

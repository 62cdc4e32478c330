/* Writes queued WebSocket frames to their sockets, all together at the end of a turn of the loop:
 * as one io_uring batch where the kernel allows it, else with a send() each. */
#pragma once

#include <stdint.h>
#include <uv.h>

#include "daemon/api/message.h"
#include "protocol/base/list.h"

struct sender;

/* What waits for one socket. */
struct output {
    int fd;
    bool is_blocked; /* the socket is full; output_resume() ends that */
    bool has_failed;
    bool wants_empty;       /* tell also when all is sent */
    struct message **queue; /* a ring */
    uint32_t first, count, capacity;
    size_t sent;   /* of the first frame */
    size_t unsent; /* bytes */
    struct list ready;
};

/* Called after a write that blocked or failed, or emptied an output that `wants_empty`. It may
 * queue more and finish this output, but no other. */
typedef void output_callback(struct output *output);

struct sender *sender_create(uv_loop_t *loop, bool use_io_uring, output_callback *changed);
void sender_destroy(struct sender *sender);
bool sender_uses_io_uring(const struct sender *sender);

void output_init(struct output *output, int fd);
void output_finish(struct output *output);

/* Retains the message. One that is not framed yet becomes a text frame. */
void output_push(struct sender *sender, struct output *output, struct message *message);

/* The socket has room again. */
void output_resume(struct sender *sender, struct output *output);

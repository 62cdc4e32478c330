#include "daemon/net/websocket.h"

#include <errno.h>
#include <math.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/net/address.h"
#include "daemon/net/frame_reader.h"
#include "daemon/net/limits.h"
#include "daemon/net/sender.h"
#include "daemon/net/session.h"
#include "protocol/base/alloc.h"

enum {
    /* A client gets one read in a turn of the loop, so a flood of calls cannot hold up others. */
    READ_BYTES = 4096,
    LARGE_READ_BYTES = 64 << 10,
    /* Skipping works only if the kernel does not hold many old updates for a slow reader. */
    KERNEL_UNSENT_BYTES = 16 << 10,
};

static const double sweep_seconds = 0.1;

struct websockets {
    struct api *api;
    struct lingerer *linger;
    struct sender *sender;
    struct frame_reader *spare_reader;
    struct message *ping;
    struct timer *sweep;
    /* Each connection is in one of these, in the order of `visited`. */
    struct list newcomers;
    struct list regulars;
    size_t count;
};

struct connection {
    uv_poll_t poll;
    int events;
    struct websockets *websockets;
    struct session session;
    struct output output;
    struct frame_reader *reader; /* only in mid-message */
    bool is_closing;             /* our close frame is queued, and nothing may follow it */
    double heard;
    double pinged; /* 0 once it has answered */
    double visited;
    struct list link;
};

static void on_poll(uv_poll_t *poll, int status, int events);

static void destroy_connection(struct connection *connection) {
    struct websockets *websockets = connection->websockets;
    struct output *output = &connection->output;
    bool said_all = connection->is_closing && output->count == 0;
    session_finish(&connection->session);
    output_finish(output);
    frame_reader_destroy(connection->reader);
    list_remove(&connection->link);
    handle_close_and_free(&connection->poll);
    if (said_all) {
        linger_close(websockets->linger, output->fd);
    } else {
        close(output->fd);
    }
    if (--websockets->count == 0) {
        timer_stop(websockets->sweep);
    }
}

static void update_polling(struct connection *connection) {
    const struct output *output = &connection->output;
    bool is_behind = (output->is_blocked && output->unsent > PAUSE_UNSENT_BYTES) ||
                     connection->session.open_count >= PAUSE_OPEN_CALLS;
    int events = (is_behind || connection->is_closing ? 0 : UV_READABLE) |
                 (output->is_blocked ? UV_WRITABLE : 0);
    /* While we do not read, only this shows that the client has gone. */
    events |= is_behind ? UV_DISCONNECT : 0;
    if (events != connection->events) {
        connection->events = events;
        uv_poll_start(&connection->poll, events, on_poll);
    }
}

static void queue_frames(struct connection *connection, const void *frames, size_t length) {
    struct message *message = message_create(frames, length);
    message->is_framed = true;
    output_push(connection->websockets->sender, &connection->output, message);
    message_release(message);
}

static void begin_closing(struct connection *connection) {
    connection->is_closing = true;
    connection->output.wants_empty = true;
    update_polling(connection);
}

static void send_message(struct peer *peer, struct message *message) {
    struct connection *connection = CONTAINER_OF(peer, struct connection, session.peer);
    struct output *output = &connection->output;
    if (connection->is_closing) {
        return;
    }
    /* A follower gets the whole store in one message, and the leader bounds the rest itself. */
    if (output->unsent > MAX_UNSENT_BYTES && peer->role != ROLE_MEMBER) {
        log_warning("dropping %s, which has left %d MiB unread", peer->address,
                    MAX_UNSENT_BYTES >> 20);
        /* A broadcast may stand on the connection, so it is freed when this breaks its socket. */
        shutdown(output->fd, SHUT_RDWR);
        begin_closing(connection);
        return;
    }
    output_push(connection->websockets->sender, output, message);
    /* This may be the reply that ends a pause. */
    if (!(connection->events & UV_READABLE)) {
        output->wants_empty = true;
    }
}

static void on_output_changed(struct output *output) {
    struct connection *connection = CONTAINER_OF(output, struct connection, output);
    if (output->has_failed || (connection->is_closing && output->count == 0)) {
        destroy_connection(connection);
        return;
    }
    output->wants_empty = output->is_blocked || connection->is_closing;
    if (output->is_blocked) {
        connection->session.peer.congested = true;
    } else {
        peer_drained(&connection->session.peer);
    }
    update_polling(connection);
}

static void on_message(void *context, const char *bytes, size_t length) {
    struct connection *connection = context;
    if (!connection->is_closing) {
        session_receive(&connection->session, bytes, length);
    }
}

static void on_pong(void *context) {
    struct connection *connection = context;
    if (connection->pinged > 0) {
        connection->session.peer.round_trip =
            ceil((steady_seconds() - connection->pinged) * 1e6) / 1e6;
        connection->pinged = 0;
    }
}

static void on_respond(void *context, const char *frames, size_t length) {
    queue_frames(context, frames, length);
}

static void consume(struct connection *connection, const char *bytes, size_t length) {
    static const struct frame_events events = {on_message, on_pong, on_respond};
    struct websockets *websockets = connection->websockets;
    if (!connection->reader) {
        connection->reader =
            websockets->spare_reader ? websockets->spare_reader : frame_reader_create(&events);
        websockets->spare_reader = NULL;
    }
    connection->heard = steady_seconds();
    if (!frame_reader_feed(connection->reader, bytes, length, connection)) {
        begin_closing(connection);
        return;
    }
    if (frame_reader_is_idle(connection->reader)) {
        frame_reader_destroy(websockets->spare_reader);
        websockets->spare_reader = connection->reader;
        connection->reader = NULL;
    }
    update_polling(connection);
}

/* False if the client has gone. */
static bool read_once(struct connection *connection) {
    char bytes[LARGE_READ_BYTES];
    bool is_large = connection->reader && frame_reader_awaited(connection->reader) >= sizeof bytes;
    ssize_t length =
        recv(connection->output.fd, bytes, is_large ? sizeof bytes : READ_BYTES, MSG_DONTWAIT);
    if (length > 0) {
        consume(connection, bytes, length);
    }
    return length > 0 || (length < 0 && (errno == EAGAIN || errno == EINTR));
}

static void on_poll(uv_poll_t *poll, int status, int events) {
    struct connection *connection = poll->data;
    if (status < 0 || events & UV_DISCONNECT || (events & UV_READABLE && !read_once(connection))) {
        destroy_connection(connection);
    } else if (events & UV_WRITABLE) {
        /* It has read something, which is all the life that a client far behind can show. */
        connection->heard = steady_seconds();
        output_resume(connection->websockets->sender, &connection->output);
    }
}

static void visit(struct connection *connection, double now) {
    struct websockets *websockets = connection->websockets;
    /* It is we who are not listening. */
    if (connection->session.open_count >= PAUSE_OPEN_CALLS && !connection->output.is_blocked) {
        connection->heard = now;
    }
    if (now - connection->heard > SILENCE_SECONDS) {
        log_info("dropping %s, which was silent for %d s", connection->session.peer.address,
                 SILENCE_SECONDS);
        destroy_connection(connection);
        return;
    }
    if (connection->pinged == 0) {
        connection->pinged = steady_seconds();
        send_message(&connection->session.peer, websockets->ping);
    }
    connection->visited = now;
    list_remove(&connection->link);
    list_append(&websockets->regulars, &connection->link);
}

static void visit_due(struct websockets *websockets, struct list *list, double interval) {
    /* A share at a time, since pinging thousands at once would delay a frame. */
    size_t share = 16 + (size_t)((double)websockets->count * sweep_seconds / PING_SECONDS);
    double now = steady_seconds();
    for (; share > 0 && !list_is_empty(list); share--) {
        struct connection *connection = CONTAINER_OF(list->next, struct connection, link);
        if (now - connection->visited < interval) {
            break;
        }
        visit(connection, now);
    }
}

static void on_sweep(void *context) {
    struct websockets *websockets = context;
    visit_due(websockets, &websockets->regulars, PING_SECONDS);
    /* Early, so that `nodes` soon has a round trip to show. */
    visit_due(websockets, &websockets->newcomers, 0.5);
}

void websockets_adopt(struct websockets *websockets, int fd, enum role role, const char *url,
                      const char *early, size_t early_length) {
    struct connection *connection = must_alloc(sizeof *connection);
    if (uv_poll_init(websockets->api->loop, &connection->poll, fd) != 0) {
        close(fd);
        free(connection);
        return;
    }
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &(int){KERNEL_UNSENT_BYTES}, sizeof(int));
    connection->poll.data = connection;
    connection->websockets = websockets;
    connection->heard = connection->visited = steady_seconds();
    output_init(&connection->output, fd);
    list_append(&websockets->newcomers, &connection->link);
    if (websockets->count++ == 0) {
        timer_every(websockets->sweep, sweep_seconds);
    }
    update_polling(connection);

    struct peer *peer = &connection->session.peer;
    struct sockaddr_storage address = {0};
    getpeername(fd, (struct sockaddr *)&address, &(socklen_t){sizeof address});
    address_format(&address, peer->address);
    peer->send = send_message;
    peer->role = role;
    session_init(&connection->session, websockets->api, url);
    if (early_length > 0) {
        consume(connection, early, early_length);
    }
}

struct websockets *websockets_create(struct api *api, struct lingerer *linger, bool use_io_uring) {
    static const unsigned char empty_ping[] = {0x89, 0};
    struct websockets *websockets = must_alloc(sizeof *websockets);
    websockets->api = api;
    websockets->linger = linger;
    websockets->sender = sender_create(api->loop, use_io_uring, on_output_changed);
    websockets->sweep = timer_new(api->loop, on_sweep, websockets);
    websockets->ping = message_create(empty_ping, sizeof empty_ping);
    websockets->ping->is_framed = true;
    list_init(&websockets->newcomers);
    list_init(&websockets->regulars);
    return websockets;
}

void websockets_close_all(struct websockets *websockets) {
    static const unsigned char going_away[] = {0x88, 2, 1001 >> 8, 1001 & 0xff};
    list_move_all(&websockets->regulars, &websockets->newcomers);
    list_for_each (link, &websockets->regulars) {
        struct connection *connection = CONTAINER_OF(link, struct connection, link);
        if (!connection->is_closing) {
            peer_drained(&connection->session.peer);
            queue_frames(connection, going_away, sizeof going_away);
            begin_closing(connection);
        }
    }
}

void websockets_destroy(struct websockets *websockets) {
    if (!websockets) {
        return;
    }
    list_move_all(&websockets->regulars, &websockets->newcomers);
    list_for_each_safe (link, &websockets->regulars) {
        destroy_connection(CONTAINER_OF(link, struct connection, link));
    }
    timer_destroy(websockets->sweep);
    sender_destroy(websockets->sender);
    frame_reader_destroy(websockets->spare_reader);
    message_release(websockets->ping);
    free(websockets);
}

size_t websockets_count(const struct websockets *websockets) {
    return websockets->count;
}

bool websockets_use_io_uring(const struct websockets *websockets) {
    return sender_uses_io_uring(websockets->sender);
}

#include "daemon/net/websocket/connection.h"

#include <errno.h>
#include <math.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/net/address.h"
#include "daemon/net/limits.h"
#include "protocol/base/alloc.h"

enum {
    /* A client gets one read in a turn of the loop, so a flood of calls cannot hold up others. */
    READ_BYTES = 4096,
    LARGE_READ_BYTES = 64 << 10,
    /* Skipping works only if the kernel does not hold many old updates for a slow reader. */
    KERNEL_UNSENT_BYTES = 16 << 10,
};

static void on_poll(uv_poll_t *poll, int status, int events);
static void on_next_turn(uv_idle_t *idle);

static struct connection *connection_of(struct session *session) {
    return CONTAINER_OF(session, struct connection, session);
}

static void drop_claim(struct connection *connection) {
    if (connection->claim) {
        claim_finish(connection->claim);
        free(connection->claim);
        connection->claim = NULL;
    }
}

void connection_destroy(struct connection *connection) {
    struct send_queue *queue = &connection->queue;
    bool said_all = connection->is_closing && queue->count == 0;
    receiver_destroy(connection->receiver);
    session_finish(&connection->session);
    send_queue_finish(queue);
    drop_claim(connection);
    list_remove(&connection->link);
    list_remove(&connection->busy);
    connection->all->count--;
    handle_close_and_free(&connection->poll);
    if (said_all) {
        linger_close(connection->all->net->linger, queue->fd);
    } else {
        close(queue->fd);
    }
}

static bool is_behind(struct session *session) {
    const struct connection *connection = connection_of(session);
    return connection->is_closing || connection->queue.unsent > PAUSE_UNSENT_BYTES ||
           session_is_full(session);
}

static void update_polling(struct connection *connection) {
    struct send_queue *queue = &connection->queue;
    bool is_paused = is_behind(&connection->session);
    bool reads = !is_paused && (!connection->receiver ||
                                receiver_state(connection->receiver) == RECEIVER_READING);
    int events = (reads ? UV_READABLE : 0) | (queue->is_blocked ? UV_WRITABLE : 0);
    /* Where we might neither read nor write for long, only this shows that it has gone. */
    events |= connection->is_evicted || session_is_full(&connection->session) ? UV_DISCONNECT : 0;
    queue->wants_empty = queue->is_blocked || is_paused || connection->claim;
    if (events != connection->events) {
        connection->events = events;
        uv_poll_start(&connection->poll, events, on_poll);
    }
}

/* A broadcast may stand on the connection, so it is freed when this breaks its socket. */
static void evict(void *context) {
    struct connection *connection = context;
    log_warning("dropping %s, which has left %zu KiB unread while memory for sending is short",
                connection->session.peer.address, connection->queue.unsent >> 10);
    shutdown(connection->queue.fd, SHUT_RDWR);
    connection->is_closing = connection->is_evicted = true;
    update_polling(connection);
}

/* Members are exempt: a follower gets the whole store at once, and the leader bounds the rest. */
static bool claim_own_bytes(struct connection *connection) {
    if (connection->own_bytes <= BUDGET_SMALL_CLAIM ||
        connection->session.peer.role == ROLE_MEMBER) {
        drop_claim(connection);
        return true;
    }
    if (!connection->claim) {
        connection->claim = must_alloc(sizeof *connection->claim);
        claim_init(connection->claim, &connection->all->net->unsent, evict, connection);
        connection->queue.wants_empty = true;
    }
    return claim_insist(connection->claim, connection->own_bytes);
}

static void send_message(struct peer *peer, struct message *message) {
    struct connection *connection = CONTAINER_OF(peer, struct connection, session.peer);
    struct send_queue *queue = &connection->queue;
    if (connection->is_closing) {
        return;
    }
    /* A broadcast takes its memory once, so it counts only for the first who is sent it. */
    connection->own_bytes = (queue->count > 0 ? connection->own_bytes : 0) +
                            (message->references == 1 ? message->length : 0);
    if (connection->own_bytes > BUDGET_SMALL_CLAIM && !claim_own_bytes(connection)) {
        evict(connection);
        return;
    }
    send_queue_push(connection->all->sender, queue, message);
}

/* Acts on whatever has changed in the receiver or the queue. */
static void advance(struct connection *connection) {
    struct connections *all = connection->all;
    if (connection->receiver && !connection->is_closing) {
        struct message *responses = receiver_take_responses(connection->receiver);
        if (responses) {
            send_message(&connection->session.peer, responses);
            message_release(responses);
        }
        enum receiver_state state = receiver_state(connection->receiver);
        if (state == RECEIVER_IDLE) {
            receiver_destroy(all->spare_receiver);
            all->spare_receiver = connection->receiver;
            connection->receiver = NULL;
        } else if (state == RECEIVER_ENDED) {
            connection->is_closing = true;
        } else if (state == RECEIVER_WAITING && !is_behind(&connection->session) &&
                   list_is_empty(&connection->busy)) {
            list_append(&all->busy, &connection->busy);
            uv_idle_start(&all->next_turn, on_next_turn);
        }
    }
    update_polling(connection);
}

static void on_next_turn(uv_idle_t *idle) {
    struct connections *all = idle->data;
    struct list round;
    list_init(&round);
    list_move_all(&round, &all->busy);
    uv_idle_stop(idle);
    for (struct list *link; (link = list_pop(&round));) {
        struct connection *connection = CONTAINER_OF(link, struct connection, busy);
        connection->heard = steady_seconds();
        receiver_resume(connection->receiver);
        advance(connection);
    }
}

static void on_queue_changed(struct send_queue *queue) {
    struct connection *connection = CONTAINER_OF(queue, struct connection, queue);
    if (queue->has_failed || (connection->is_closing && queue->count == 0)) {
        connection_destroy(connection);
        return;
    }
    if (connection->own_bytes > queue->unsent) {
        connection->own_bytes = queue->unsent;
        claim_own_bytes(connection);
    }
    if (queue->is_blocked) {
        connection->session.peer.congested = true;
    } else {
        peer_drained(&connection->session.peer);
    }
    advance(connection);
}

static void on_pong(struct session *session) {
    struct connection *connection = connection_of(session);
    if (connection->pinged > 0) {
        session->peer.round_trip = ceil((steady_seconds() - connection->pinged) * 1e6) / 1e6;
        connection->pinged = 0;
    }
}

static void on_parsed(struct session *session) {
    advance(connection_of(session));
}

static void consume(struct connection *connection, const char *bytes, size_t length) {
    static const struct receiver_events events = {is_behind, on_pong, on_parsed};
    struct connections *all = connection->all;
    if (!connection->receiver) {
        connection->receiver =
            all->spare_receiver ? all->spare_receiver : receiver_create(all->net, &events);
        all->spare_receiver = NULL;
    }
    connection->heard = steady_seconds();
    receiver_feed(connection->receiver, &connection->session, bytes, length);
    advance(connection);
}

/* False if the client has gone. */
static bool read_once(struct connection *connection) {
    char bytes[LARGE_READ_BYTES];
    bool is_large = connection->receiver && receiver_awaited(connection->receiver) >= sizeof bytes;
    ssize_t length =
        recv(connection->queue.fd, bytes, is_large ? sizeof bytes : READ_BYTES, MSG_DONTWAIT);
    if (length > 0) {
        consume(connection, bytes, length);
    }
    return length > 0 || (length < 0 && (errno == EAGAIN || errno == EINTR));
}

static void on_poll(uv_poll_t *poll, int status, int events) {
    struct connection *connection = poll->data;
    if (status < 0 || events & UV_DISCONNECT || (events & UV_READABLE && !read_once(connection))) {
        connection_destroy(connection);
    } else if (events & UV_WRITABLE) {
        /* It has read something, which is all the life that a client far behind can show. */
        connection->heard = steady_seconds();
        send_queue_resume(connection->all->sender, &connection->queue);
    }
}

struct connection *connection_create(struct connections *all, int fd, enum role role,
                                     uint64_t token_mark, const char *url, const char *early,
                                     size_t early_length) {
    struct api *api = all->net->api;
    struct connection *connection = must_alloc(sizeof *connection);
    if (uv_poll_init(api->runtime->loop, &connection->poll, fd) != 0) {
        close(fd);
        free(connection);
        return NULL;
    }
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &(int){KERNEL_UNSENT_BYTES}, sizeof(int));
    connection->poll.data = connection;
    connection->all = all;
    connection->heard = steady_seconds();
    send_queue_init(&connection->queue, fd);
    list_init(&connection->busy);
    all->count++;

    struct peer *peer = &connection->session.peer;
    struct sockaddr_storage address = {0};
    getpeername(fd, (struct sockaddr *)&address, &(socklen_t){sizeof address});
    address_format(&address, peer->address);
    peer->send = send_message;
    peer->role = role;
    peer->token_mark = token_mark;
    session_init(&connection->session, api, url);
    update_polling(connection);
    if (early_length > 0) {
        consume(connection, early, early_length);
    }
    return connection;
}

static struct message *whole_frame(const unsigned char *bytes, size_t length) {
    struct message *message = message_create(bytes, length);
    message->is_framed = true;
    return message;
}

static void begin_closing(struct connection *connection, int code) {
    const unsigned char frame[] = {0x88, 2, code >> 8, code & 0xff};
    struct message *message = whole_frame(frame, sizeof frame);
    send_message(&connection->session.peer, message);
    message_release(message);
    connection->is_closing = true;
    update_polling(connection);
}

void connection_check(struct connection *connection, double now) {
    /* Its token, or its lack of one, is no longer accepted. */
    if (connection->session.peer.role == ROLE_NOBODY) {
        begin_closing(connection, CLOSE_POLICY);
    }
    /* It is we who are not listening. */
    if (!(connection->events & (UV_READABLE | UV_WRITABLE)) && !connection->is_closing) {
        connection->heard = now;
    }
    if (now - connection->heard > SILENCE_SECONDS) {
        log_info("dropping %s, which was silent for %d s", connection->session.peer.address,
                 SILENCE_SECONDS);
        connection_destroy(connection);
        return;
    }
    if (connection->pinged == 0) {
        connection->pinged = steady_seconds();
        send_message(&connection->session.peer, connection->all->ping);
    }
    if (connection->receiver) {
        receiver_check_deadline(connection->receiver, now);
        advance(connection);
    }
}

void connection_say_goodbye(struct connection *connection) {
    peer_drained(&connection->session.peer);
    begin_closing(connection, CLOSE_GOING_AWAY);
}

struct connections *connections_create(struct net_context *net, bool use_io_uring) {
    static const unsigned char empty_ping[] = {0x89, 0};
    struct connections *all = must_alloc(sizeof *all);
    *all = (struct connections){
        .net = net,
        .sender = sender_create(net->loop, use_io_uring, on_queue_changed),
        .ping = whole_frame(empty_ping, sizeof empty_ping),
    };
    list_init(&all->busy);
    uv_idle_init(net->loop, &all->next_turn);
    all->next_turn.data = all;
    return all;
}

void connections_destroy(struct connections *all) {
    sender_destroy(all->sender);
    receiver_destroy(all->spare_receiver);
    message_release(all->ping);
    handle_close_and_free(&all->next_turn);
}

#include "daemon/input/connection.h"

#include <netinet/tcp.h>
#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/net/address.h"
#include "protocol/base/alloc.h"

enum {
    READ_BYTES = 64 << 10,
    /* A server may say nothing for hours, so only the kernel can tell that its machine is gone. */
    PROBE_SECONDS = 1,
    LOST_PROBES = 3,
};

static const double retry_seconds = 0.5;
static const double answer_seconds = 3;

/* One attempt. It frees itself once it has closed. */
struct attempt {
    uv_tcp_t tcp;
    uv_connect_t connect;
    struct server_connection *connection; /* NULL once it is given up */
};

struct server_connection {
    uv_loop_t *loop;
    const char *address;
    uv_buf_t greeting;
    const struct connection_events *events;
    void *context;
    struct address_lookup *lookup;
    struct attempt *attempt;
    struct timer *timer; /* the attempt's deadline, or else the next attempt */
    char room[READ_BYTES];
};

static void give_up_attempt(struct server_connection *connection) {
    if (connection->attempt) {
        connection->attempt->connection = NULL;
        handle_close_and_free(&connection->attempt->tcp);
        connection->attempt = NULL;
    }
}

static void lose(struct server_connection *connection, const char *reason) {
    give_up_attempt(connection);
    timer_once(connection->timer, retry_seconds);
    connection->events->lost(connection->context, reason);
}

static void lose_to_error(struct server_connection *connection, int error) {
    lose(connection, error == UV_EOF ? "the server closed the connection" : uv_strerror(error));
}

static void offer_room(uv_handle_t *handle, size_t suggested, uv_buf_t *room) {
    (void)suggested;
    struct attempt *attempt = handle->data;
    *room = uv_buf_init(attempt->connection->room, READ_BYTES);
}

static void on_read(uv_stream_t *stream, ssize_t length, const uv_buf_t *room) {
    struct server_connection *connection = ((struct attempt *)stream->data)->connection;
    struct problem problem;
    if (length < 0) {
        lose_to_error(connection, (int)length);
    } else if (length > 0) {
        timer_stop(connection->timer);
        if (!connection->events->received(connection->context, (const uint8_t *)room->base, length,
                                          &problem)) {
            lose(connection, problem.detail);
        }
    }
}

static void probe_when_idle(uv_tcp_t *tcp) {
    int fd = -1;
    uv_tcp_keepalive(tcp, true, PROBE_SECONDS);
    uv_fileno((uv_handle_t *)tcp, &fd);
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPINTVL, &(int){PROBE_SECONDS}, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPCNT, &(int){LOST_PROBES}, sizeof(int));
}

static void on_connected(uv_connect_t *request, int status) {
    struct attempt *attempt = CONTAINER_OF(request, struct attempt, connect);
    struct server_connection *connection = attempt->connection;
    if (!connection) {
        return;
    }
    /* A new socket has room for a greeting. */
    if (status < 0 || (status = uv_try_write(request->handle, &connection->greeting, 1)) < 0) {
        lose_to_error(connection, status);
        return;
    }
    probe_when_idle(&attempt->tcp);
    uv_read_start(request->handle, offer_room, on_read);
}

static void on_found(void *context, const struct sockaddr_storage *address, const char *failure) {
    struct server_connection *connection = context;
    connection->lookup = NULL;
    if (!address) {
        lose(connection, failure);
        return;
    }
    struct attempt *attempt = must_alloc(sizeof *attempt);
    attempt->connection = connection;
    connection->attempt = attempt;
    uv_tcp_init(connection->loop, &attempt->tcp);
    attempt->tcp.data = attempt;
    timer_once(connection->timer, answer_seconds);
    int error = uv_tcp_connect(&attempt->connect, &attempt->tcp, (const struct sockaddr *)address,
                               on_connected);
    if (error) {
        lose_to_error(connection, error);
    }
}

static void on_timer(void *context) {
    struct server_connection *connection = context;
    if (connection->attempt) {
        lose(connection, "the server does not answer");
    } else {
        connection->lookup =
            address_look_up(connection->loop, connection->address, on_found, connection);
    }
}

struct server_connection *server_connection_create(uv_loop_t *loop, const char *address,
                                                   uv_buf_t greeting,
                                                   const struct connection_events *events,
                                                   void *context) {
    struct server_connection *connection = must_alloc(sizeof *connection);
    connection->loop = loop;
    connection->address = address;
    connection->greeting = greeting;
    connection->events = events;
    connection->context = context;
    connection->timer = timer_new(loop, on_timer, connection);
    timer_once(connection->timer, 0);
    return connection;
}

void server_connection_destroy(struct server_connection *connection) {
    if (connection) {
        address_lookup_cancel(connection->lookup);
        give_up_attempt(connection);
        timer_destroy(connection->timer);
        free(connection);
    }
}

#include "daemon/net/server.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "daemon/api/hub.h"
#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/net/address.h"
#include "daemon/net/http/http.h"
#include "daemon/net/limits.h"
#include "protocol/base/alloc.h"

enum {
    ACCEPTS_A_TURN = 32,
    /* For the store, inputs, lingering sockets and the copies made in an upgrade. */
    RESERVED_DESCRIPTORS = 128,
};

static const double closing_seconds = 1;

struct server {
    uv_poll_t poll;
    int listener;
    /* Given up for a moment when descriptors run out, to be able to say so to the client. */
    int spare_fd;
    size_t most_connections;
    struct net_context net;
    struct websockets *websockets;
    struct http *http;

    struct timer *timer; /* ends a pause in accepting; later, watches the closing */
    double closing_deadline;
    void (*closed)(void *context);
    void *context;
};

int server_listen(const char *host_and_port, struct problem *problem) {
    struct sockaddr_storage address;
    if (!address_parse(host_and_port, &address, problem)) {
        problem_within(problem, "--listen");
        return -1;
    }
    int fd = socket(address.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(fd, (struct sockaddr *)&address, address_length(&address)) == 0 &&
        listen(fd, SOMAXCONN) == 0) {
        return fd;
    }
    problem_set(problem, PROBLEM_UNAVAILABLE, NULL, "cannot listen on %s: %s", host_and_port,
                strerror(errno));
    if (fd >= 0) {
        close(fd);
    }
    return -1;
}

static void send_busy(int fd, const char *reason) {
    struct problem problem;
    problem_set(&problem, PROBLEM_UNAVAILABLE, NULL, "%s", reason);
    http_refuse_socket(fd, &problem);
    log_warning("refused a connection: %s", reason);
}

static int open_spare(void) {
    return open("/dev/null", O_RDONLY | O_CLOEXEC);
}

/* A connection that cannot be accepted stays ready, so going on polling would spin. */
static void cope_without_descriptors(struct server *server) {
    if (server->spare_fd >= 0) {
        close(server->spare_fd);
    }
    int fd = accept4(server->listener, NULL, NULL, SOCK_CLOEXEC);
    if (fd >= 0) {
        send_busy(fd, "the daemon has no file descriptors left");
        recv(fd, NULL, MAX_BODY_BYTES, MSG_TRUNC | MSG_DONTWAIT);
        close(fd);
    } else if (errno != EAGAIN) {
        uv_poll_stop(&server->poll);
        timer_once(server->timer, 0.1);
    }
    server->spare_fd = open_spare();
}

static void on_acceptable(uv_poll_t *poll, int status, int events) {
    (void)status;
    (void)events;
    struct server *server = poll->data;
    for (int i = 0; i < ACCEPTS_A_TURN; i++) {
        struct sockaddr_storage address;
        int fd = accept4(server->listener, (struct sockaddr *)&address,
                         &(socklen_t){sizeof address}, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (fd < 0) {
            if (errno == EMFILE || errno == ENFILE || errno == ENOMEM || errno == ENOBUFS) {
                cope_without_descriptors(server);
            }
            return;
        }
        if (http_count(server->http) + websockets_count(server->websockets) <
            server->most_connections) {
            http_adopt(server->http, fd, &address);
        } else {
            char *reason =
                must_format("the limit of %zu connections is reached", server->most_connections);
            send_busy(fd, reason);
            free(reason);
            linger_close(server->net.linger, fd);
        }
    }
}

static void on_timer(void *context) {
    struct server *server = context;
    if (!server->closed) {
        uv_poll_start(&server->poll, UV_READABLE, on_acceptable);
        return;
    }
    bool is_busy = websockets_count(server->websockets) > 0 ||
                   linger_count(server->net.linger) > 0 || http_is_answering(server->http);
    if (is_busy && steady_seconds() < server->closing_deadline) {
        timer_once(server->timer, 0.005);
    } else {
        server->closed(server->context);
    }
}

/* Raises the soft limit on open files, and tells how many connections it leaves room for. */
static size_t claim_descriptors(void) {
    struct rlimit files = {0};
    getrlimit(RLIMIT_NOFILE, &files);
    struct rlimit raised = {files.rlim_max, files.rlim_max};
    rlim_t limit = setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : files.rlim_cur;
    rlim_t room = limit > 2 * RESERVED_DESCRIPTORS ? limit - RESERVED_DESCRIPTORS : limit / 2;
    return room < MAX_CONNECTIONS ? room : MAX_CONNECTIONS;
}

struct server *server_create(struct api *api, int listener, bool use_io_uring,
                             struct problem *problem) {
    struct server *server = must_alloc(sizeof *server);
    int error = uv_poll_init(api->runtime->loop, &server->poll, listener);
    if (error) {
        problem_set(problem, PROBLEM_UNAVAILABLE, NULL, "cannot poll the listening socket: %s",
                    uv_strerror(error));
        close(listener);
        free(server);
        return NULL;
    }
    server->poll.data = server;
    server->listener = listener;
    server->spare_fd = open_spare();
    server->most_connections = claim_descriptors();
    server->timer = timer_new(api->runtime->loop, on_timer, server);
    net_context_init(&server->net, api);
    server->websockets = websockets_create(&server->net, use_io_uring);
    server->http = http_create(&server->net, server->websockets);
    if (!server->http) {
        problem_set(problem, PROBLEM_UNAVAILABLE, NULL, "libmicrohttpd did not start");
        server_destroy(server);
        return NULL;
    }
    uv_poll_start(&server->poll, UV_READABLE, on_acceptable);
    log_info("taking up to %zu connections; broadcasting with %s", server->most_connections,
             websockets_use_io_uring(server->websockets) ? "io_uring" : "send()");
    return server;
}

void server_close(struct server *server, void (*closed)(void *context), void *context) {
    uv_poll_stop(&server->poll);
    hub_flush(server->net.api->hub);
    websockets_close_all(server->websockets);
    server->closed = closed;
    server->context = context;
    server->closing_deadline = steady_seconds() + closing_seconds;
    timer_once(server->timer, 0);
}

void server_destroy(struct server *server) {
    if (!server) {
        return;
    }
    http_destroy(server->http);
    websockets_destroy(server->websockets);
    net_context_finish(&server->net);
    timer_destroy(server->timer);
    handle_close_and_free(&server->poll);
    close(server->listener);
    if (server->spare_fd >= 0) {
        close(server->spare_fd);
    }
}

#include "daemon/net/http/http.h"

#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/net/address.h"
#include "daemon/net/http/request.h"
#include "daemon/net/limits.h"
#include "protocol/base/alloc.h"

struct http {
    uv_poll_t poll;
    /* Runs the library on the next turn, for work that its epoll descriptor does not show. */
    uv_idle_t again;
    struct timer *sweep;
    struct MHD_Daemon *library;
    struct net_context *net;
    struct websockets *websockets;
    struct list clients;
    size_t count;
};

enum phase {
    AWAITING_HEADERS,
    AWAITING_BODY,
    SUSPENDED,
    ANSWERED,
    RESPONDING
};

/* One connection, and the request that it is at. */
struct client {
    struct http *http;
    int fd;
    enum phase phase;
    double deadline; /* for the request to arrive */
    bool has_unread_body;
    struct http_request request;
    struct list link;
};

static void on_again(uv_idle_t *idle);

static void run_soon(struct http *http) {
    uv_idle_start(&http->again, on_again);
}

static void run(struct http *http) {
    size_t websockets_before = websockets_count(http->websockets);
    uv_idle_stop(&http->again);
    MHD_run(http->library);
    MHD_UNSIGNED_LONG_LONG wait;
    /* It frees an upgraded connection only in a later run, and does not ask for that. */
    if (websockets_count(http->websockets) > websockets_before ||
        (MHD_get_timeout(http->library, &wait) == MHD_YES && wait == 0)) {
        run_soon(http);
    }
}

static void on_again(uv_idle_t *idle) {
    run(idle->data);
}

static void on_poll(uv_poll_t *poll, int status, int events) {
    (void)status;
    (void)events;
    run(poll->data);
}

/* The library's own timeout counts from the last byte, so a client could drip for ever. */
static void time_out(struct client *client) {
    if (client->request.url) {
        struct problem problem;
        problem_set(&problem, PROBLEM_TIMEOUT, NULL,
                    "the request was not complete after %d s, and 1 s for each %d KiB of its body",
                    REQUEST_SECONDS, SLOWEST_UPLOAD >> 10);
        http_refuse_socket(client->fd, &problem);
    }
    shutdown(client->fd, SHUT_RDWR);
}

/* The library does not watch a suspended connection, and a wait on a looping path has no end. */
static void withdraw_if_gone(struct client *client) {
    setsockopt(client->fd, SOL_SOCKET, SO_KEEPALIVE, &(int){1}, sizeof(int));
    if (poll(&(struct pollfd){client->fd, POLLRDHUP, 0}, 1, 0) > 0) {
        struct problem problem;
        problem_set(&problem, PROBLEM_TIMEOUT, NULL, "the client has hung up");
        http_request_withdraw(&client->request, &problem);
    }
}

static void on_sweep(void *context) {
    struct http *http = context;
    double now = steady_seconds();
    list_for_each (link, &http->clients) {
        struct client *client = CONTAINER_OF(link, struct client, link);
        if (now > client->deadline && client->phase <= AWAITING_BODY) {
            time_out(client);
        } else if (now > client->deadline && client->phase == SUSPENDED) {
            client->deadline = now + PING_SECONDS;
            withdraw_if_gone(client);
        }
    }
    run(http);
}

static void await_request(struct client *client) {
    client->phase = AWAITING_HEADERS;
    client->deadline = steady_seconds() + REQUEST_SECONDS;
}

static void resume(struct client *client) {
    client->phase = ANSWERED;
    MHD_resume_connection(client->request.connection);
    run_soon(client->http);
}

static void on_answered(struct exchange *exchange) {
    resume(CONTAINER_OF(exchange, struct client, request.exchange));
}

static void end_request(struct client *client) {
    if (client->request.url) {
        http_request_finish(&client->request);
    }
}

static void on_connection(void *context, struct MHD_Connection *connection, void **slot,
                          enum MHD_ConnectionNotificationCode event) {
    struct http *http = context;
    struct client *client = *slot;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        *slot = client = must_alloc(sizeof *client);
        client->http = http;
        client->fd =
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        await_request(client);
        list_append(&http->clients, &client->link);
        if (http->count++ == 0) {
            timer_every(http->sweep, 1);
        }
        return;
    }
    int copy = client->has_unread_body ? fcntl(client->fd, F_DUPFD_CLOEXEC, 0) : -1;
    if (copy >= 0) {
        linger_close(http->net->linger, copy);
    }
    end_request(client);
    list_remove(&client->link);
    free(client);
    if (--http->count == 0) {
        timer_stop(http->sweep);
    }
}

/* The one place that sees the URL before the library has decoded it and split off the query. */
static void *on_request_line(void *context, const char *url, struct MHD_Connection *connection) {
    struct http *http = context;
    struct client *client =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    end_request(client);
    client->request = (struct http_request){
        .net = http->net,
        .websockets = http->websockets,
        .connection = connection,
        .fd = client->fd,
    };
    http_request_init(&client->request, url ? url : "", on_answered);
    return client;
}

static enum MHD_Result take_step(struct client *client, enum http_step step) {
    client->phase = step == HTTP_READ_BODY ? AWAITING_BODY
                    : step == HTTP_WAIT    ? SUSPENDED
                                           : RESPONDING;
    client->has_unread_body = step == HTTP_RESPONDED_EARLY;
    if (step == HTTP_WAIT) {
        MHD_suspend_connection(client->request.connection);
    }
    return step == HTTP_ABORT ? MHD_NO : MHD_YES;
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *upload, size_t *upload_length, void **slot) {
    (void)context;
    (void)connection;
    (void)path;
    struct client *client = *slot;
    struct http_request *request = &client->request;
    switch (client->phase) {
    case AWAITING_HEADERS:
        return take_step(client, http_request_begin(request, method));
    case AWAITING_BODY:
        if (*upload_length == 0) {
            return take_step(client, http_request_end(request, method, version));
        }
        http_request_add_body(request, upload, *upload_length);
        if (request->received <= request->body_limit) {
            client->deadline += (double)*upload_length / SLOWEST_UPLOAD;
        }
        *upload_length = 0;
        return MHD_YES;
    case ANSWERED:
        return take_step(client, http_request_respond(request));
    default:
        return MHD_YES;
    }
}

static void on_completed(void *context, struct MHD_Connection *connection, void **slot,
                         enum MHD_RequestTerminationCode reason) {
    (void)context;
    (void)connection;
    (void)reason;
    struct client *client = *slot;
    if (client) {
        end_request(client);
        await_request(client);
    }
}

struct http *http_create(struct net_context *net, struct websockets *websockets) {
    uv_loop_t *loop = net->loop;
    struct http *http = must_alloc(sizeof *http);
    http->net = net;
    http->websockets = websockets;
    list_init(&http->clients);
    struct MHD_OptionItem options[] = {
        /* The listener keeps the limit. At its own, the library would leave clients hanging. */
        {MHD_OPTION_CONNECTION_LIMIT, 2 * MAX_CONNECTIONS, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, SILENCE_SECONDS, NULL},
        {MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, NULL},
        {MHD_OPTION_NOTIFY_CONNECTION, (intptr_t)on_connection, http},
        {MHD_OPTION_URI_LOG_CALLBACK, (intptr_t)on_request_line, http},
        {MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)on_completed, http},
        {MHD_OPTION_END, 0, NULL},
    };
    unsigned flags =
        MHD_USE_EPOLL | MHD_ALLOW_UPGRADE | MHD_ALLOW_SUSPEND_RESUME | MHD_USE_NO_LISTEN_SOCKET;
    http->library = MHD_start_daemon(flags, 0, NULL, NULL, on_request, http, MHD_OPTION_ARRAY,
                                     options, MHD_OPTION_END);
    if (!http->library) {
        free(http);
        return NULL;
    }
    uv_poll_init(loop, &http->poll,
                 MHD_get_daemon_info(http->library, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    uv_idle_init(loop, &http->again);
    http->poll.data = http->again.data = http;
    uv_poll_start(&http->poll, UV_READABLE, on_poll);
    http->sweep = timer_new(loop, on_sweep, http);
    return http;
}

static void close_other_handle(uv_handle_t *handle) {
    struct http *http = handle->data;
    handle_close_and_free(&http->again);
}

void http_destroy(struct http *http) {
    if (!http) {
        return;
    }
    /* The library aborts if it is stopped while a connection is suspended. */
    list_for_each (link, &http->clients) {
        struct client *client = CONTAINER_OF(link, struct client, link);
        if (client->phase == SUSPENDED) {
            struct problem stopping;
            problem_set(&stopping, PROBLEM_UNAVAILABLE, NULL, "the daemon is stopping");
            http_request_withdraw(&client->request, &stopping);
        }
    }
    run(http);
    uv_idle_stop(&http->again);
    uv_close((uv_handle_t *)&http->poll, close_other_handle);
    MHD_stop_daemon(http->library);
    timer_destroy(http->sweep);
}

void http_adopt(struct http *http, int fd, const struct sockaddr_storage *address) {
    MHD_add_connection(http->library, fd, (const struct sockaddr *)address,
                       address_length(address));
    run_soon(http);
}

void http_refuse_socket(int fd, const struct problem *problem) {
    struct response response = {0};
    struct buffer text = {0};
    response_refuse(&response, problem);
    buffer_printf(&text,
                  "HTTP/1.1 %d %s\r\nConnection: close\r\nRetry-After: 1\r\n"
                  "Content-Type: application/problem+json\r\nContent-Length: %zu\r\n\r\n%s",
                  response.status, MHD_get_reason_phrase_for(response.status), response.body.length,
                  buffer_text(&response.body));
    send(fd, text.data, text.length, MSG_NOSIGNAL | MSG_DONTWAIT);
    buffer_finish(&text);
    buffer_finish(&response.body);
}

size_t http_count(const struct http *http) {
    return http->count;
}

bool http_is_answering(const struct http *http) {
    list_for_each (link, &http->clients) {
        if (CONTAINER_OF(link, struct client, link)->phase > AWAITING_BODY) {
            return true;
        }
    }
    return false;
}

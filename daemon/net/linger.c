#include "daemon/net/linger.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/base/timer.h"
#include "protocol/base/alloc.h"
#include "protocol/base/list.h"

enum {
    MAX_SOCKETS = 32,
    LINGER_SECONDS = 3,
    DISCARD_BYTES = 1 << 20
};

struct linger_list {
    uv_loop_t *loop;
    struct list sockets; /* oldest first */
    size_t count;
};

struct lingering {
    uv_poll_t poll;
    int fd;
    struct timer *timer;
    struct linger_list *linger;
    struct list link;
};

static void close_now(void *context) {
    struct lingering *socket = context;
    socket->linger->count--;
    list_remove(&socket->link);
    timer_destroy(socket->timer);
    handle_close_and_free(&socket->poll);
    close(socket->fd);
}

/* Throws away what has arrived, and tells whether more may come. */
static bool discard_input(int fd) {
    ssize_t length = recv(fd, NULL, DISCARD_BYTES, MSG_TRUNC | MSG_DONTWAIT);
    return length > 0 || (length < 0 && errno == EAGAIN);
}

static void on_readable(uv_poll_t *poll, int status, int events) {
    (void)events;
    struct lingering *socket = poll->data;
    if (status < 0 || !discard_input(socket->fd)) {
        close_now(socket);
    }
}

static void close_oldest(struct linger_list *linger) {
    close_now(CONTAINER_OF(linger->sockets.next, struct lingering, link));
}

struct linger_list *linger_create(uv_loop_t *loop) {
    struct linger_list *linger = must_alloc(sizeof *linger);
    linger->loop = loop;
    list_init(&linger->sockets);
    return linger;
}

void linger_destroy(struct linger_list *linger) {
    while (linger && linger->count > 0) {
        close_oldest(linger);
    }
    free(linger);
}

void linger_close(struct linger_list *linger, int fd) {
    shutdown(fd, SHUT_WR);
    struct lingering *socket = must_alloc(sizeof *socket);
    if (!discard_input(fd) || uv_poll_init(linger->loop, &socket->poll, fd) != 0) {
        close(fd);
        free(socket);
        return;
    }
    if (linger->count == MAX_SOCKETS) {
        close_oldest(linger);
    }
    socket->poll.data = socket;
    socket->fd = fd;
    socket->linger = linger;
    socket->timer = timer_new(linger->loop, close_now, socket);
    timer_once(socket->timer, LINGER_SECONDS);
    uv_poll_start(&socket->poll, UV_READABLE, on_readable);
    list_append(&linger->sockets, &socket->link);
    linger->count++;
}

size_t linger_count(const struct linger_list *linger) {
    return linger->count;
}

#include "daemon/net/websocket.h"

#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/net/connection.h"
#include "daemon/net/limits.h"
#include "protocol/base/alloc.h"

static const double sweep_seconds = 0.1;

struct websockets {
    struct connections *all;
    struct timer *sweep;
    /* Each connection is in one of these, in the order of `visited`. */
    struct list newcomers;
    struct list regulars;
};

static void visit_due(struct websockets *websockets, struct list *list, double interval) {
    /* A share at a time, since pinging thousands at once would delay a frame. */
    size_t share = 16 + (size_t)((double)websockets->all->count * sweep_seconds / PING_SECONDS);
    double now = steady_seconds();
    for (; share > 0 && !list_is_empty(list); share--) {
        struct connection *connection = CONTAINER_OF(list->next, struct connection, link);
        if (now - connection->visited < interval) {
            break;
        }
        connection->visited = now;
        list_append(&websockets->regulars, list_pop(list));
        connection_check(connection, now);
    }
}

static void on_sweep(void *context) {
    struct websockets *websockets = context;
    visit_due(websockets, &websockets->regulars, PING_SECONDS);
    /* Early, so that `nodes` soon has a round trip to show. */
    visit_due(websockets, &websockets->newcomers, 0.5);
    if (websockets->all->count == 0) {
        timer_stop(websockets->sweep);
    }
}

void websockets_adopt(struct websockets *websockets, int fd, enum role role, const char *url,
                      const char *early, size_t early_length) {
    struct connection *connection =
        connection_create(websockets->all, fd, role, url, early, early_length);
    if (!connection) {
        return;
    }
    connection->visited = steady_seconds();
    list_append(&websockets->newcomers, &connection->link);
    if (!timer_is_set(websockets->sweep)) {
        timer_every(websockets->sweep, sweep_seconds);
    }
}

struct websockets *websockets_create(struct commons *commons, bool use_io_uring) {
    struct websockets *websockets = must_alloc(sizeof *websockets);
    websockets->all = connections_create(commons, use_io_uring);
    websockets->sweep = timer_new(commons->api->loop, on_sweep, websockets);
    list_init(&websockets->newcomers);
    list_init(&websockets->regulars);
    return websockets;
}

void websockets_close_all(struct websockets *websockets) {
    list_move_all(&websockets->regulars, &websockets->newcomers);
    list_for_each (link, &websockets->regulars) {
        connection_say_goodbye(CONTAINER_OF(link, struct connection, link));
    }
}

void websockets_destroy(struct websockets *websockets) {
    if (!websockets) {
        return;
    }
    list_move_all(&websockets->regulars, &websockets->newcomers);
    list_for_each_safe (link, &websockets->regulars) {
        connection_destroy(CONTAINER_OF(link, struct connection, link));
    }
    timer_destroy(websockets->sweep);
    connections_destroy(websockets->all);
    free(websockets);
}

size_t websockets_count(const struct websockets *websockets) {
    return websockets->all->count;
}

bool websockets_use_io_uring(const struct websockets *websockets) {
    return sender_uses_io_uring(websockets->all->sender);
}

#include "daemon/net/websocket/websocket.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/net/limits.h"
#include "daemon/net/websocket/connection.h"
#include "protocol/base/alloc.h"

/* The least time between sweeps. */
static const double sweep_seconds = 0.1;
/* Early, so that `nodes` soon has a round trip to show. */
static const double first_visit_seconds = 0.5;

struct websockets {
    struct connections *all;
    struct timer *sweep;
    double planned; /* for then; infinite if it is not set */
    /* Each connection is in one of these, in the order of `visited`. */
    struct list newcomers;
    struct list regulars;
};

static double next_due(const struct list *list, double interval) {
    return list_is_empty(list)
               ? INFINITY
               : CONTAINER_OF(list->next, struct connection, link)->visited + interval;
}

static void plan_sweep(struct websockets *websockets) {
    double due = fmin(next_due(&websockets->regulars, PING_SECONDS),
                      next_due(&websockets->newcomers, first_visit_seconds));
    websockets->planned = due;
    if (isfinite(due)) {
        timer_once(websockets->sweep, fmax(sweep_seconds, due - steady_seconds()));
    }
}

static void visit_due(struct websockets *websockets, struct list *list, double interval) {
    /* A share at a time, since pinging thousands at once would delay a frame. */
    size_t share = 16 + (size_t)((double)websockets->all->count * sweep_seconds / PING_SECONDS);
    double now = steady_seconds();
    for (; share > 0 && next_due(list, interval) <= now; share--) {
        struct connection *connection = CONTAINER_OF(list->next, struct connection, link);
        connection->visited = now;
        list_append(&websockets->regulars, list_pop(list));
        connection_check(connection, now);
    }
}

static void on_sweep(void *context) {
    struct websockets *websockets = context;
    visit_due(websockets, &websockets->regulars, PING_SECONDS);
    visit_due(websockets, &websockets->newcomers, first_visit_seconds);
    plan_sweep(websockets);
}

void websockets_adopt(struct websockets *websockets, int fd, enum role role, uint64_t token_mark,
                      const char *url, const char *early, size_t early_length) {
    struct connection *connection =
        connection_create(websockets->all, fd, role, token_mark, url, early, early_length);
    if (!connection) {
        return;
    }
    connection->visited = steady_seconds();
    list_append(&websockets->newcomers, &connection->link);
    /* Planning again for each would put the sweep off for as long as clients keep coming. */
    if (websockets->planned > connection->visited + first_visit_seconds) {
        plan_sweep(websockets);
    }
}

struct websockets *websockets_create(struct net_context *net, bool use_io_uring) {
    struct websockets *websockets = must_alloc(sizeof *websockets);
    websockets->all = connections_create(net, use_io_uring);
    websockets->sweep = timer_new(net->loop, on_sweep, websockets);
    websockets->planned = INFINITY;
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

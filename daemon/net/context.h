/* What all connections share, HTTP and WebSocket alike. The server owns it. */
#pragma once

#include "daemon/api/api.h"
#include "daemon/net/budget.h"
#include "daemon/net/linger.h"
#include "daemon/net/parser.h"

struct net_context {
    uv_loop_t *loop;
    struct api *api;
    struct linger_list *linger;
    struct parser *parser;
    struct budget input;    /* bodies and messages that are not parsed yet */
    struct budget restores; /* the same, for the one route that takes more */
    struct budget unsent;   /* what the clients have yet to read */
};

void net_context_init(struct net_context *net, struct api *api);
/* Every connection must be gone. */
void net_context_finish(struct net_context *net);

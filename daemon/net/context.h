/* What all connections share, HTTP and WebSocket alike. The server owns it. */
#pragma once

#include "daemon/api/api.h"
#include "daemon/net/budget.h"
#include "daemon/net/linger.h"
#include "daemon/net/parser.h"

struct commons {
    struct api *api;
    struct lingerer *linger;
    struct parser *parser;
    struct budget input;    /* bodies and messages that are not parsed yet */
    struct budget restores; /* the same, for the one route that takes more */
    struct budget output;   /* what the clients have yet to read */
};

void commons_init(struct commons *commons, struct api *api);
/* Every connection must be gone. */
void commons_finish(struct commons *commons);

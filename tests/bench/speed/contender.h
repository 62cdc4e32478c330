/* The servers that are compared. */
#pragma once

#include "tests/bench/kit/server.h"
#include "tests/bench/speed/speed.h"

enum writing {
    WRITE_LIVE,      /* a call without an id, as a tracker or a tablet sends */
    WRITE_ANSWERED,  /* a call with an id, which is answered once it is on disk */
    RELAY_BY_TEXT,   /* ready-made updates, all on one connection */
    RELAY_BY_SOCKET, /* ready-made updates, with a connection for each topic */
};

struct contender {
    const char *name;
    void (*start)(struct server *server, const struct speed *speed);
    enum writing writing;
};

enum contender_id {
    CAMRIGD,
    CAMRIGD_ANSWERED,
    CAMRIGD_SEND_LOOP,
    BASELINE,
    BUN,
    NCHAN,
    NODE_WS,
    CONTENDER_COUNT
};

extern const struct contender contenders[CONTENDER_COUNT];

static inline bool contender_is_peer(const struct contender *contender) {
    return contender->writing == RELAY_BY_TEXT || contender->writing == RELAY_BY_SOCKET;
}

bool contender_takes_part(enum contender_id id, const struct speed *speed);

/* nginx without Nchan, answering every request with the JSON `body`. */
void contender_start_fixed_nginx(struct server *server, const char *body);

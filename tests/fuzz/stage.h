/* The daemon's real API with no socket and no disk, and one WebSocket session on it. Whatever the
 * session is sent must be sound JSON. */
#pragma once

#include "daemon/net/websocket/session.h"
#include "daemon/store/store.h"

struct stage {
    uv_loop_t loop;
    struct clock clock;
    struct runtime runtime;
    struct api api;
    struct store store;
    struct session session;
    /* A stored record is checked less than a backup is, so a forged one may not make a backup. */
    bool has_trusted_record;
};

void stage_init(struct stage *stage);
/* Expects every document to read back from its records. */
void stage_finish(struct stage *stage);

/* Moves the clock, and whatever is in motion. */
void stage_pass_time(struct stage *stage, double seconds);

/* Makes the request, and expects sound JSON in reply. */
void stage_request(struct stage *stage, enum method method, const char *url, const json_t *body);

/* Reads all that can be read about each document. */
void stage_read_all(struct stage *stage);

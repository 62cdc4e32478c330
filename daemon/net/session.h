/* The JSON spoken over one WebSocket: calls in, replies out. It knows nothing of frames or sockets.
 */
#pragma once

#include "daemon/api/api.h"

struct session {
    struct peer peer;
    struct api *api;
    struct list open_calls;
    size_t open_count;
};

/* The caller has set the peer's `send`, `role` and `address`. Subscribes to `url`, which
 * session_admit() has accepted. */
void session_init(struct session *session, struct api *api, const char *url);
void session_finish(struct session *session);

/* Whether a caller with this role may open a WebSocket on `url`. */
bool session_admit(struct api *api, enum role role, const char *url, struct problem *problem);

void session_receive(struct session *session, const char *text, size_t length);

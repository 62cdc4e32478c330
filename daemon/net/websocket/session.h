/* The JSON spoken over one WebSocket: calls in, replies out. It knows nothing of frames or sockets.
 */
#pragma once

#include "daemon/api/api.h"
#include "protocol/json/parse.h"

struct session {
    struct peer peer;
    struct api *api;
    struct list open_calls;
    size_t open_count;
    size_t open_bytes; /* of their replies */
};

extern const struct parse_limits session_limits;

/* The caller has set the peer's `send`, `role` and `address`. Subscribes to `url`, which
 * session_admit() has accepted. */
void session_init(struct session *session, struct api *api, const char *url);
void session_finish(struct session *session);

/* Whether a caller with this role may open a WebSocket on `url`. */
bool session_admit(struct api *api, enum role role, const char *url, struct problem *problem);

void session_receive(struct session *session, const char *text, size_t length);
/* The same for a text that was parsed elsewhere. `value` is NULL if that gave `failure`. */
void session_receive_parsed(struct session *session, const json_t *value,
                            const struct problem *failure);

/* Whether so many replies are put off that further calls should wait. */
bool session_is_full(const struct session *session);

/* The way in for every transport: submit a request, and get its response now or later. */
#pragma once

#include <uv.h>

#include "daemon/api/metrics.h"
#include "daemon/api/target.h"
#include "daemon/base/clock.h"

struct store;

struct request {
    enum method method;
    const char *url;    /* path and query, as the caller spelled them */
    const json_t *body; /* or NULL */
    const char *if_match;
    const char *if_none_match;
    const char *client; /* unless the URL names one */
    enum role role;
    struct peer *peer;
    /* The caller wants to hear only of a refusal, so nothing waits for the disk. */
    bool live;
    bool accepts_gzip;
};

struct response {
    int status;
    uint64_t rev; /* for the ETag; 0 for none */
    bool is_problem;
    struct buffer body;
    struct raw_body raw;
};

/* A request on its way. It belongs to the transport. */
struct exchange {
    struct response response;
    /* Called when a response that was put off is there. It may finish and free the exchange. */
    void (*answered)(struct exchange *exchange);

    /* The rest is the API's. */
    struct api *api;
    struct list link;
    struct target target;
    uint64_t awaited_rev;
    call_handler *resume;
    uint64_t token;
};

/* How the API reaches the cluster, if the daemon is in one. */
struct cluster_hooks {
    /* Gets every write and lockstep call, resolved, to run with api_run() or to pass on. */
    bool (*submit)(struct cluster_hooks *cluster, const struct request *request,
                   struct exchange *exchange);
    /* A message from a peer with ROLE_MEMBER. */
    void (*receive)(struct cluster_hooks *cluster, struct peer *peer, const char *text,
                    size_t length);
    /* Any peer is about to be freed. */
    void (*forget)(struct cluster_hooks *cluster, struct peer *peer);
    /* As api_trouble(). */
    const char *(*trouble)(const struct cluster_hooks *cluster);
    /* Adds `members` to an open object. */
    void (*emit_members)(const struct cluster_hooks *cluster, struct buffer *out);
    bool has_state;
};

/* What handlers can reach besides the world. The daemon fills in the first group and owns it. */
struct api {
    uv_loop_t *loop;
    struct world *world;
    const struct clock *clock;
    double rate;
    struct access *access;
    struct pages *pages;
    struct cluster_hooks *cluster; /* or NULL */
    struct list inputs;            /* of struct input_status */

    struct hub *hub;
    struct reply_cache *reply_cache;
    /* These three exist while this daemon runs the model. */
    struct saver *saver;
    struct pending *pending;
    struct ticker *ticker;
    bool is_stopping;
    struct lockstep *lockstep;
    struct list peers;
    struct metrics metrics;
};

void api_init(struct api *api);
void api_finish(struct api *api);

/* Starts to run the model, and to save it in `store`, which holds the world as it is now. */
void api_lead(struct api *api, struct store *store);
/* Undoes that at once. Whoever still waits for a response gets `reason`. */
void api_resign(struct api *api, const struct problem *reason);
/* Refuses further writes, saves what is live, and then calls `stopped`. */
void api_stop(struct api *api, void (*stopped)(void *context, bool saved), void *context);

/* Fails while a daemon in a cluster has yet to learn the state. */
bool api_has_state(const struct api *api, struct problem *problem);

/* Why the daemon cannot keep its promises just now, or NULL. */
const char *api_trouble(const struct api *api);

void exchange_init(struct exchange *exchange, void (*answered)(struct exchange *exchange));
/* Also withdraws one that is still waiting; its write stands. */
void exchange_finish(struct exchange *exchange);

/* True if the response is there already, as it always is for a live request. The request need not
 * outlive the call. */
bool api_submit(struct api *api, const struct request *request, struct exchange *exchange);

/* The second half of api_submit(), for an exchange whose target is resolved. */
bool api_run(struct api *api, const struct request *request, struct exchange *exchange);

/* Counts the refusal and makes it the response. Returns true, as api_submit() then does. */
bool api_refuse(struct api *api, struct exchange *exchange, const struct problem *problem);

/* Replaces the response with a problem document. */
void response_refuse(struct response *response, const struct problem *problem);

/* The transport has zeroed the peer and set its `send`, `role` and `address`. */
void api_add_peer(struct api *api, struct peer *peer);
void api_remove_peer(struct api *api, struct peer *peer);

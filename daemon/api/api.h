/* The way in for every transport: submit a request, and get its response now or later. */
#pragma once

#include "daemon/api/services.h"

struct store;

struct api {
    struct runtime *runtime;
    struct access *access;
    struct services services;
    struct hub *hub;
    struct pending *pending;     /* NULL unless this daemon runs the model */
    struct collector *collector; /* likewise */
    struct idler *idler;         /* likewise */
    struct recorder *recorder;   /* likewise */
    bool is_stopping;
};

/* `runtime` and `access` must outlive it. The daemon sets `services.pages` before it serves. */
void api_init(struct api *api, struct runtime *runtime, struct access *access);
void api_finish(struct api *api);

/* Starts to run the model, and to save it in `store`, which holds the world as it is now. */
void api_lead(struct api *api, struct store *store);
/* Undoes that at once. Whoever still waits for a response gets `reason`. */
void api_resign(struct api *api, const struct problem *reason);
/* Refuses further writes, saves what is live, and then calls `stopped`. */
void api_stop(struct api *api, void (*stopped)(void *context, bool saved), void *context);

/* Fails while a daemon in a cluster has yet to learn the state. */
bool api_has_state(const struct api *api, struct problem *problem);

/* True if the response is there already, as it always is for a live write. The request need not
 * outlive the call. */
bool api_submit(struct api *api, const struct request *request, struct exchange *exchange);

/* The second half of api_submit(), for an exchange whose target is resolved. */
bool api_run(struct api *api, const struct request *request, struct exchange *exchange);

/* Counts the refusal and makes it the response. Returns true, as api_submit() then does. */
bool api_refuse(struct api *api, struct exchange *exchange, const struct problem *problem);

/* The transport has zeroed the peer and set its `send`, `role` and `address`. */
void api_add_peer(struct api *api, struct peer *peer);
void api_remove_peer(struct api *api, struct peer *peer);

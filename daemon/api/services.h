/* The parts that a handler can reach besides the world. */
#pragma once

#include "daemon/api/exchange.h"
#include "daemon/api/runtime.h"

/* How the API reaches the cluster, if the daemon is in one. */
struct cluster_hooks {
    /* Gets every write and lockstep call, resolved, to run with api_run() or to pass on. */
    bool (*submit)(struct cluster_hooks *cluster, const struct request *request,
                   struct exchange *exchange);
    /* Whether every member can read what the open transaction has changed. */
    bool (*admit)(struct cluster_hooks *cluster, struct problem *problem);
    /* A message from a peer with ROLE_MEMBER. */
    void (*receive)(struct cluster_hooks *cluster, struct peer *peer, const char *text,
                    size_t length);
    /* Any peer is about to be freed. */
    void (*forget)(struct cluster_hooks *cluster, struct peer *peer);
    /* As services_trouble(). */
    const char *(*trouble)(const struct cluster_hooks *cluster);
    /* Adds `members` to an open object. */
    void (*emit_members)(const struct cluster_hooks *cluster, struct buffer *out);
    bool has_state;
};

struct services {
    struct runtime *runtime;
    struct task_queue *tasks;
    struct pages *pages;
    struct lockstep *lockstep;
    struct events *events;
    struct warper *warper;
    struct cluster_hooks *cluster; /* or NULL */
    struct saver *saver;           /* NULL unless this daemon runs the model */
    struct backups *backups;       /* NULL where there is no state folder */
    struct list peers;
    struct list inputs, outputs; /* of struct device_status */
};

/* Why the daemon cannot keep its promises just now, or NULL. */
const char *services_trouble(const struct services *services);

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
    /* Whether it is certain, at this moment, that no other daemon does. */
    bool (*leads)(const struct cluster_hooks *cluster);
    /* Adds the other daemons' items of one of the lists of `nodes` to an open array. */
    void (*emit_others)(const struct cluster_hooks *cluster, const char *list, struct buffer *out);
    /* As lockstep_emit_node(), from what the leader has told. False if it has told nothing. */
    bool (*emit_lockstep)(const struct cluster_hooks *cluster, const struct peer *peer,
                          struct buffer *out);
    const char *url;
    uint64_t first_node_id; /* keeps this daemon's ids in `nodes` apart from the others' */
    bool has_state;
};

struct services {
    struct runtime *runtime;
    struct task_queue *tasks;
    struct pages *pages;
    struct scenes *scenes;
    struct lockstep *lockstep;
    struct events *events;
    struct pairing *pairing;
    struct warper *warper;
    struct cluster_hooks *cluster; /* or NULL */
    struct saver *saver;           /* NULL unless this daemon runs the model */
    struct backups *backups;       /* NULL where there is no state folder */
    struct list peers;
    struct list inputs, outputs; /* of struct device_status */
};

/* Why the daemon cannot keep its promises just now, or NULL. */
const char *services_trouble(const struct services *services);

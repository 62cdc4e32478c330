/* A daemon's membership of a cluster: it leads when etcd has elected it, and otherwise follows. */
#pragma once

#include "daemon/api/api.h"
#include "daemon/process/state_folder.h"
#include "daemon/store/store.h"

struct cluster;

struct cluster_settings {
    const char *etcd; /* comma-separated URLs */
    const char *url;  /* at which the others reach this daemon */
    store_filler *fill;
    /* This daemon's tokens, as in a token file, or NULL. Those from the operator replace the
     * cluster's; those that it made give way to them. */
    const char *tokens;
    bool tokens_are_given;
    bool no_auth;
    const struct state_folder *folder;
    /* Called once: when the daemon has the cluster's state, or has waited some seconds in vain. */
    void (*settled)(void *context);
    void *context;
};

/* Sets the API's `cluster`. What the settings point to must outlive it. */
struct cluster *cluster_create(struct api *api, struct clock *clock,
                               const struct cluster_settings *settings, struct problem *problem);
void cluster_destroy(struct cluster *cluster);

/* In place of api_stop(): saves, if this daemon leads, and makes way for another at once. */
void cluster_stop(struct cluster *cluster, void (*stopped)(void *context, bool saved),
                  void *context);

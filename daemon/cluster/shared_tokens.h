/* Makes a daemon without a token file of its own ask for the cluster's tokens. */
#pragma once

#include "daemon/cluster/cluster.h"
#include "daemon/cluster/election.h"

/* Call it with each roster. `adopted` holds the tokens last taken over, for the caller to free. */
void shared_tokens_adopt(struct api *api, const struct cluster_settings *settings,
                         const struct election *election, char **adopted);

/* A token file, or NULL, in the form that a member of any release can read. Free it. */
char *shared_tokens_from(const char *file);

/* The state folder's note that its daemon last ran in a cluster. A cluster and a single daemon keep
 * separate states, and by this note a start can tell that it has switched from one to the other. */
#pragma once

#include <stdint.h>

#include "daemon/process/state_folder.h"

/* For a start with --etcd. Warns if the last was without. Returns the last revision that the daemon
 * noted as saved in its cluster, or 0. */
uint64_t membership_begin(const struct state_folder *folder);
void membership_note(const struct state_folder *folder, uint64_t saved_rev);

/* For a start without --etcd. Warns if the last was with. */
void membership_end(const struct state_folder *folder);

/* One node's part in the lockstep of each rig that it has joined. All of these belong to the
 * client's thread. */
#pragma once

#include "clients/c/client.h"

void locksteps_connected(struct camrig *client);
void locksteps_disconnected(struct camrig *client);
void locksteps_receive(struct camrig *client, const char *type, const char *rig,
                       struct value *message);
/* Does what is due, and returns the local time at which more will be. */
double locksteps_tick(struct camrig *client, double now);
void locksteps_finish(struct camrig *client);

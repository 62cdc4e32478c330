/* Calls with and without a reply. All of these belong to the client's thread. */
#pragma once

#include "clients/c/client.h"

void calls_connected(struct camrig *client);
void calls_disconnected(struct camrig *client, const struct camrig_error *why);
/* Does what is due, and returns the local time at which more will be. */
double calls_tick(struct camrig *client, double now);

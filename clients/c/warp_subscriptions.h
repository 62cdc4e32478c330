/* What the client's thread does for the subscriptions to warps. */
#pragma once

#include "clients/c/client.h"

/* Loads what has changed. Returns the local time at which it is next due. */
double warps_tick(struct camrig *client, double now);

void warps_finish(struct camrig *client);

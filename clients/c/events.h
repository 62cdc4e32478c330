/* Readers of a camera's events. Both of these belong to the client's thread. */
#pragma once

#include "clients/c/client.h"

/* Makes each go on from its last event when the link is back. */
void events_disconnected(struct camrig *client);
void events_finish(struct camrig *client);

/* Turns cues and the events on the keys of playing paths into events when their time comes, and
 * keeps the log short. Only the daemon that runs the model has one. */
#pragma once

#include "daemon/api/services.h"

/* The services must have their events and their saver for as long as it lives. */
struct scheduler *scheduler_create(struct services *services);
void scheduler_destroy(struct scheduler *scheduler);

/* Sends every event up to `now` on its way, so that a lockstep frame of that time follows them.
 * Call it outside any transaction. Takes NULL. */
void scheduler_catch_up(struct scheduler *scheduler, double now);

/* Carries out what the recordings in the world say: it samples their cameras into clips, ends those
 * that reach a bound, and stores their paths. It runs on the daemon that runs the model. */
#pragma once

#include "daemon/api/runtime.h"

struct recorder;
struct recorder *recorder_create(struct runtime *runtime);

/* Both take NULL. */
void recorder_destroy(struct recorder *recorder);
/* Puts the latest samples into the world, as happens each second. Call it outside a transaction. */
void recorder_flush(struct recorder *recorder);

/* Sends each camera that has `idle` to its path or preset once nobody has moved it for long enough.
 * It runs on the daemon that runs the model, and counts from when that began to. */
#pragma once

#include "daemon/api/runtime.h"
#include "daemon/model/camera.h"

struct idler;
struct idler *idler_create(struct runtime *runtime);
/* Takes NULL. */
void idler_destroy(struct idler *idler);

/* A camera whose `idle` names this document, or NULL. */
const struct camera *camera_idling_in(const struct world *world, enum document_kind kind,
                                      const char *name);

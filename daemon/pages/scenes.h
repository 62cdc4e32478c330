/* The scene that the pages show: it follows the choice, and the files of --scene as they change. */
#pragma once

#include "daemon/api/api.h"

/* Reads the scenes, and sets `api->services.scenes`. Fails if `path`, which may be NULL, names a
 * file that cannot be shown. */
bool scenes_create(struct api *api, const char *path, struct problem *problem);

/* Call it once the world is loaded. */
void scenes_start(struct scenes *scenes);

/* Takes NULL. A scan that is under way ends when the loop next runs. */
void scenes_destroy(struct scenes *scenes);

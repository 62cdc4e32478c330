/* Makes a recording's clips into a path, on another thread. */
#pragma once

#include <uv.h>

#include "daemon/model/recording.h"

struct fitter;

/* The fitter is gone by then. The callee gets the reference to `path`, which is NULL if there is
 * nothing usable to make one from. */
typedef void fitter_callback(void *context, struct path *path, const struct simplification *result);

struct fitter *fitter_start(uv_loop_t *loop, const struct world *world,
                            const struct recording *recording, fitter_callback *done,
                            void *context);

/* Takes NULL. It never calls back. */
void fitter_cancel(struct fitter *fitter);

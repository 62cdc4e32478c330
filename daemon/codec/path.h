/* A path as callers read and write it. Its records are behind path_codec. */
#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/motion/path.h"

enum {
    PATH_MAX_KEYS = 20000
};

struct path_write {
    const struct reader *body;
    enum world_axes axes;
    const struct world *world;  /* for presets, which a key copies */
    const struct path *current; /* or NULL */
    bool replaces;              /* else what is not given stays as in `current` */
};

/* A new path, or NULL and a problem. */
struct path *path_read(const struct path_write *write, const char *name);

/* The document's members, into an open object. */
void path_emit(struct buffer *out, const struct path *path, enum world_axes axes);

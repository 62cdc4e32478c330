/* Checks a store and reads it into the world. It writes nothing, so it works on a full disk, and a
 * store that it refuses is left as it is. */
#pragma once

#include "daemon/model/world.h"
#include "daemon/store/sqlite/note.h"
#include "daemon/store/sqlite/schema.h"
#include "protocol/base/problem.h"

struct loaded {
    int version;            /* 0 if there is no store */
    struct counter counter; /* `floor` is the one to go on with */
    double time;            /* of the newest document */
};

/* The world must be empty. It gets a revision above any that clients may have seen. */
bool store_load(const char *path, const struct note *note, struct world *world,
                struct loaded *loaded, struct problem *problem);

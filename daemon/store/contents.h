/* Every document as it was at one moment, held so that another thread can write them all. Create
 * and destroy it on the loop. */
#pragma once

#include "daemon/model/world.h"

struct contents {
    uint64_t rev;
    double time;
    int format;
    const struct document **documents[DOCUMENT_KINDS]; /* each ended by NULL */
};

struct contents *contents_create(const struct world *world, double now);
/* Takes NULL. */
void contents_destroy(struct contents *contents);

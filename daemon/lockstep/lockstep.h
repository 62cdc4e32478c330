/* Frames and swaps for the nodes that have joined a rig. */
#pragma once

#include "daemon/api/peer.h"

struct options;
struct runtime;
struct lockstep;

struct lockstep *lockstep_create(struct runtime *runtime);
/* Nodes that are still joined are dropped without a word. */
void lockstep_destroy(struct lockstep *lockstep);

/* The peer is about to be freed. */
void lockstep_forget(struct lockstep *lockstep, struct peer *peer);

/* The options with which the peer has joined the rig, or NULL. */
const struct options *lockstep_options(const struct lockstep *lockstep, const struct peer *peer,
                                       const char *rig);

/* Adds what lockstep knows of it to the peer's open object in `nodes`. */
void lockstep_emit_node(const struct lockstep *lockstep, const struct peer *peer,
                        struct buffer *out);

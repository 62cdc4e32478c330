/* Frames and swaps for the nodes that have joined a rig. */
#pragma once

#include "daemon/api/peer.h"

struct call;
struct options;
struct runtime;
struct lockstep;

struct lockstep *lockstep_create(struct runtime *runtime);
/* Nodes that are still joined are dropped without a word. */
void lockstep_destroy(struct lockstep *lockstep);

/* A handler that refuses what is wrong with a join itself, and otherwise replies with frame 0. */
bool lockstep_check_join(struct call *call);

/* The peer is about to be freed. */
void lockstep_forget(struct lockstep *lockstep, struct peer *peer);

/* The options with which the peer has joined the rig, or NULL. */
const struct options *lockstep_options(const struct lockstep *lockstep, const struct peer *peer,
                                       const char *rig);

/* Adds what lockstep knows of it to the peer's open object in `nodes`. */
void lockstep_emit_node(const struct lockstep *lockstep, const struct peer *peer,
                        struct buffer *out);

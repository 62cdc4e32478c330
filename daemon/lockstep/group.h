/* The nodes that have joined one rig, and the frames and swaps that they are sent. The rig need not
 * exist: frames run whenever there is something to draw. */
#pragma once

#include "daemon/api/options.h"
#include "daemon/api/peer.h"
#include "daemon/lockstep/barrier.h"
#include "daemon/model/rig/rig.h"

struct runtime;

/* All groups share one alarm, since each alarm takes a file descriptor. */
struct group_owner {
    /* Asks for group_run() at `time` or earlier. */
    void (*wake_at)(struct group_owner *owner, double time);
};

struct group {
    struct runtime *runtime;
    struct group_owner *owner;
    struct barrier barrier;
    bool resting; /* nobody has anything to draw, until the rig changes */
    char rig[NAME_SIZE];
};

/* One peer in one group. Frames and swaps go through mailboxes, so one that has stopped reading
 * holds at most one of each. */
struct node {
    struct barrier_member member;
    struct group *group;
    struct mailbox frames;
    struct mailbox swaps;
    struct options options; /* its `fields` and `displays` are the node's own */
    char *options_key;      /* the options as text: nodes with the same one share each message */
    bool told_gone;
};

/* Its first frame will be `last_frame` + 1. Destroy it only when it has no nodes. */
struct group *group_create(struct runtime *runtime, struct group_owner *owner, const char *rig,
                           uint64_t last_frame);
void group_destroy(struct group *group);

/* Takes the step that is due, if any, and asks its owner for the next. */
void group_run(struct group *group);

/* NULL while it is not there. */
const struct rig *group_find_rig(const struct group *group);

/* The rig or its camera has come, changed or gone. Safe in an observer of the world. */
void group_rig_changed(struct group *group);

/* Give a new node its options before the loop goes on. */
struct node *node_create(struct group *group, struct peer *peer);
void node_destroy(struct node *node);

/* Copies the options, which hold from the next frame on. Nothing is sent before this turn of the
 * loop is over, so the reply to a join comes before its first frame. */
void node_set_options(struct node *node, const struct options *options);

/* `frame` must have begun. */
void node_ready(struct node *node, uint64_t frame);

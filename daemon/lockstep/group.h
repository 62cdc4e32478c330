/* The nodes that have joined one rig, and the frames and swaps that they are sent. The rig need not
 * exist: frames run whenever there is something to draw. */
#pragma once

#include "daemon/api/options.h"
#include "daemon/api/peer.h"
#include "daemon/lockstep/barrier.h"
#include "daemon/model/rig/rig.h"

struct api;

struct troupe {
    struct api *api;
    struct barrier barrier;
    struct alarm *alarm;
    bool resting; /* nobody has anything to draw, until the rig changes */
    char rig[NAME_SIZE];
};

/* One peer in one troupe. Frames and swaps go through outlets, so one that has stopped reading
 * holds at most one of each. */
struct seat {
    struct barrier_member member;
    struct troupe *troupe;
    struct outlet frames;
    struct outlet swaps;
    struct options options; /* its `fields` and `displays` are the seat's own */
    char *wish;             /* the options as text: seats with the same one share each message */
    bool told_gone;
};

/* Its first frame will be `last_frame` + 1. Destroy it only when it has no seats. */
struct troupe *troupe_create(struct api *api, const char *rig, uint64_t last_frame);
void troupe_destroy(struct troupe *troupe);

/* NULL while it is not there. */
const struct rig *troupe_find_rig(const struct troupe *troupe);

/* The rig or its camera has come, changed or gone. Safe in an observer of the world. */
void troupe_rig_changed(struct troupe *troupe);

/* Give a new seat its options before the loop goes on. */
struct seat *seat_create(struct troupe *troupe, struct peer *peer);
void seat_destroy(struct seat *seat);

/* Copies the options, which hold from the next frame on. Nothing is sent before this turn of the
 * loop is over, so the reply to a join comes before its first frame. */
void seat_set_options(struct seat *seat, const struct options *options);

/* `frame` must have begun. */
void seat_ready(struct seat *seat, uint64_t frame);

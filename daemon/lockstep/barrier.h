/* The lockstep of one rig: who is waited for, and when a frame begins and ends.
 *
 * It reads no clock and sends nothing. Its owner waits until barrier_due(), then calls
 * barrier_swap() if a frame is being drawn and barrier_begin() if not, and tells the members. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "protocol/base/list.h"

enum {
    /* A late member that is further behind than this is not keeping up, whatever the timeout. */
    BARRIER_REMEMBERED_FRAMES = 256
};

struct barrier_member {
    struct list link;
    /* Set by the owner before each frame: whether there is anything for this member to draw. */
    bool takes_part;
    bool unready; /* it took part in the newest frame, and has not finished it */
    bool awaited;
    bool late;
    uint64_t late_frames; /* that were swapped without it */
    double
        ready_time; /* from a frame's start to its answer, over the last few; 0 until it answers */
};

struct barrier {
    struct list members;
    double timeout; /* the owner may change it at any time */
    uint64_t frame; /* the newest that has begun */
    bool drawing;
    size_t awaited;
    double next_start;
    double starts[BARRIER_REMEMBERED_FRAMES]; /* by frame number, in a ring */
};

/* Its first frame will be `last_frame` + 1. */
void barrier_init(struct barrier *barrier, uint64_t last_frame);

/* A new member takes part from the next frame on. */
void barrier_join(struct barrier *barrier, struct barrier_member *member);
void barrier_leave(struct barrier *barrier, struct barrier_member *member);

/* The present frame no longer waits for this member. */
void barrier_excuse(struct barrier *barrier, struct barrier_member *member);

/* The member has drawn `frame`, which must have begun. A late member that did so within the
 * timeout is waited for again from the next frame on. */
void barrier_ready(struct barrier *barrier, struct barrier_member *member, uint64_t frame,
                   double now);

/* When the next step is to be taken. That may be in the past. */
double barrier_due(const struct barrier *barrier);

/* Begins the next frame; the one after it will begin no sooner than `period` later. */
void barrier_begin(struct barrier *barrier, double now, double period);

/* Ends the frame. Returns how many members had not finished it; they are now late. */
size_t barrier_swap(struct barrier *barrier, double now);

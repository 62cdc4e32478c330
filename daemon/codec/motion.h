/* The parts of requests and of cameras that concern motion. */
#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/motion/motion.h"

/* Any time that a request gives is at most this: about 115 days. */
#define MOTION_LONGEST 1e7
/* The fastest that a path plays, forward or backward. */
#define MOTION_FASTEST 1000

/* Applies `transition` and `cut`. A `cut` that merely came along with a document is ignored. */
bool approach_read(const struct reader *body, bool cut_came_along, struct approach *approach);

/* The member `transition`, as a duration or an object; if it is absent the duration is 0. */
bool transition_read(const struct reader *body, struct transition *transition);

/* orbit, turn, truck, dolly, zoom and fit. The caller looks for unknown members. */
bool move_read(const struct reader *body, enum world_axes axes, struct move *move);

/* The member `motion`. Without one nothing is emitted, and the type read is MOTION_NONE. */
void motion_emit(struct buffer *out, const struct motion *motion);
bool motion_read(const struct reader *record, struct motion *motion);

/* The member `lock`, likewise. */
void lock_emit(struct buffer *out, const struct lock *lock, bool with_key);
bool lock_read(const struct reader *record, struct lock *lock);

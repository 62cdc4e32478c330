/* Runs the world's motion, at the daemon's rate, for as long as something moves, and ends motions
 * and locks when their time is over. It exists only while this daemon runs the model, so it picks
 * up whatever is under way when it is created. */
#pragma once

struct runtime;
struct ticker;

/* Call it outside any transaction. */
struct ticker *ticker_create(struct runtime *runtime);
void ticker_destroy(struct ticker *ticker);

/* For whoever samples the world at a phase of its own. If something moves and the last tick is over
 * a quarter of a period old, it ticks now, and next a period later. It takes NULL, and must be
 * called outside any transaction. */
void ticker_catch_up(struct ticker *ticker);

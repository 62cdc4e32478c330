/* Runs the world's motion, at the daemon's rate, for as long as something moves, and ends motions
 * and locks when their time is over. It exists only while this daemon runs the model, so it picks
 * up whatever is under way when it is created. */
#pragma once

struct runtime;
struct ticker;

/* Call it outside any transaction. */
struct ticker *ticker_create(struct runtime *runtime);
void ticker_destroy(struct ticker *ticker);

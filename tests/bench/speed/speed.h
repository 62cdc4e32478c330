/* The speed benchmark: its settings, and a function for each row of its table. */
#pragma once

#include <stdbool.h>

#include "protocol/base/buffer.h"

struct speed {
    const char *camrigd;  /* the program */
    const char *baseline; /* another build of it, or NULL */
    const char *rows;     /* names with commas between, or NULL for all */
    const char *servers;  /* likewise */
    int rounds;
    double seconds;        /* of one server's turn in a round */
    struct buffer summary; /* a line for each target */
};

bool speed_picks(const char *names, const char *name);

/* Adds a line to the summary. A `value` of NaN, from a server that was left out, adds none. */
void speed_judge_at_most(struct speed *speed, const char *what, double value, double target);
void speed_judge_at_least(struct speed *speed, const char *what, double value, double target);

/* The CPU time that Bun takes to relay a camera's updates at 60 Hz, as a share of a core; or NaN.
 */
double bun_relaying_load(const struct speed *speed, int subscribers);

void row_16(struct speed *speed);
void row_1000(struct speed *speed);
void row_10000(struct speed *speed);
void row_rig(struct speed *speed);
void row_tour(struct speed *speed);
void row_get(struct speed *speed);
void row_writes(struct speed *speed);
void row_idle(struct speed *speed);

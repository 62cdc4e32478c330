/* The daemon's clock: Unix time at the start, or the time last saved if that is later. It is
 * steady from then on. */
#pragma once

struct clock {
    double offset; /* from the system's steady clock */
};

void clock_init(struct clock *clock);
double clock_now(const struct clock *clock);

/* Seconds since some fixed moment, for measuring intervals. */
double steady_seconds(void);

/* Unix time by the system's clock, which may be wrong and may step. */
double wall_seconds(void);

/* Estimates the daemon's clock. Each `time` call bounds the offset from both sides; old bounds
 * loosen as the clocks may drift, and the estimate is the middle of the tightest two.
 * Any thread may call remote_clock_at(); the rest belongs to one thread. */
#pragma once

#include "clients/c/ring.h"
#include "clients/c/system/system.h"

enum {
    CLOCK_SLOTS = 8
};

/* The offset in use at the local time `updated`, and the one that it slews toward. */
struct clock_course {
    double offset, target, updated;
};

struct remote_clock {
    double lower, upper;
    bool jittery; /* the last call met jitter */
    bool is_new_connection;
    struct ring ring;
    struct clock_course courses[CLOCK_SLOTS];
};

/* Until it is measured the clock reads the local Unix time. */
void remote_clock_init(struct remote_clock *clock);

/* The bounds stay, unless the next measurement shows another clock: then it steps to that. */
void remote_clock_restart(struct remote_clock *clock);

/* Takes a call that left at `sent`, was answered `answer` and came back at `received`. */
void remote_clock_measure(struct remote_clock *clock, double sent, double answer, double received);

/* Whether more frequent calls would help. */
bool remote_clock_wants_calls(const struct remote_clock *clock);

double remote_clock_at(const struct remote_clock *clock, double local);

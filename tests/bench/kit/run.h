/* What every benchmark needs: a clock, a core of its own and a way to give up. */
#pragma once

#include <stdbool.h>

enum core {
    CORE_ANY = -1,
    CORE_SERVER,    /* the first core that the benchmark may use */
    CORE_GENERATOR, /* the last one */
};

/* Ignores SIGPIPE, raises the open-file limit and moves this process to `core`. */
void run_begin(enum core core);

/* Moves this process to `core`. */
void run_on(enum core core);

/* Prints the reason and exits with 1. Processes that the kit started are ended too. */
void run_fail(const char *format, ...) __attribute__((format(printf, 1, 2), noreturn));

/* Seconds on the monotonic clock. */
double run_now(void);
void run_sleep_until(double time);

/* Whether `fd` became readable before the time `deadline`. */
bool run_await_input(int fd, double deadline);

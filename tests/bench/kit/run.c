#include "tests/bench/kit/run.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

static struct timespec to_timespec(double seconds) {
    double whole = floor(seconds);
    return (struct timespec){.tv_sec = (time_t)whole, .tv_nsec = (long)((seconds - whole) * 1e9)};
}

/* The cores that this process had before it was first pinned. */
static const cpu_set_t *allowed_cores(void) {
    static cpu_set_t allowed;
    if (CPU_COUNT(&allowed) == 0 && sched_getaffinity(0, sizeof(allowed), &allowed) != 0) {
        run_fail("cannot list the cores: %s", strerror(errno));
    }
    return &allowed;
}

void run_on(enum core core) {
    cpu_set_t chosen = *allowed_cores();
    if (core != CORE_ANY) {
        int number = core == CORE_SERVER ? 0 : CPU_SETSIZE - 1;
        while (!CPU_ISSET(number, &chosen)) {
            number += core == CORE_SERVER ? 1 : -1;
        }
        CPU_ZERO(&chosen);
        CPU_SET(number, &chosen);
    }
    if (sched_setaffinity(0, sizeof(chosen), &chosen) != 0) {
        run_fail("cannot choose a core: %s", strerror(errno));
    }
}

void run_begin(enum core core) {
    signal(SIGPIPE, SIG_IGN);
    setvbuf(stdout, NULL, _IOLBF, 0);
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
    if (core != CORE_ANY && CPU_COUNT(allowed_cores()) < 2) {
        fprintf(stderr, "warning: the server and the load generator share one core\n");
    }
    run_on(core);
}

void run_fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s: ", program_invocation_short_name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(1);
}

double run_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void run_sleep_until(double time) {
    struct timespec until = to_timespec(time);
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR) {
    }
}

bool run_await_input(int fd, double deadline) {
    struct pollfd watch = {.fd = fd, .events = POLLIN};
    int ready = 0;
    do {
        struct timespec left = to_timespec(fmax(0, deadline - run_now()));
        ready = ppoll(&watch, 1, &left, NULL);
    } while (ready < 0 && errno == EINTR);
    return ready > 0;
}

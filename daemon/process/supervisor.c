#include "daemon/process/supervisor.h"

#include <systemd/sd-daemon.h>

bool supervisor_take_socket(int *fd, struct problem *problem) {
    int count = sd_listen_fds(true);
    *fd = count > 0 ? SD_LISTEN_FDS_START : -1;
    return count <= 0 || (count == 1 && sd_is_socket_inet(*fd, AF_UNSPEC, SOCK_STREAM, 1, 0) > 0) ||
           problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                       "socket activation must hand over exactly one listening TCP socket");
}

/* From the loop, so that it stops if the loop does. */
static void feed_watchdog(void *context) {
    (void)context;
    sd_notify(false, "WATCHDOG=1");
}

struct timer *supervisor_ready(uv_loop_t *loop, const char *url) {
    sd_notifyf(false, "READY=1\nSTATUS=Listening on %s", url);
    uint64_t microseconds;
    if (sd_watchdog_enabled(false, &microseconds) <= 0) {
        return NULL;
    }
    struct timer *timer = timer_new(loop, feed_watchdog, NULL);
    timer_every(timer, (double)microseconds * 1e-6 / 3);
    return timer;
}

void supervisor_stopping(void) {
    sd_notify(false, "STOPPING=1");
}

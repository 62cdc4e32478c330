/* systemd's side of the daemon. Without systemd none of it does anything. */
#pragma once

#include "daemon/base/timer.h"
#include "protocol/base/problem.h"

/* Sets `fd` to the listening socket that was handed over, or to -1 if none was. */
bool supervisor_take_socket(int *fd, struct problem *problem);

/* Returns the timer that feeds the watchdog, or NULL if there is none to feed. */
struct timer *supervisor_ready(uv_loop_t *loop, const char *url);
void supervisor_stopping(void);

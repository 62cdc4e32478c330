/* A program that a benchmark starts, and what it costs. */
#pragma once

#include <sys/types.h>

#include "protocol/base/buffer.h"
#include "tests/bench/kit/run.h"

struct process {
    pid_t id;
    int output;         /* its stdout and stderr */
    struct buffer seen; /* what has been read from there */
};

/* Runs `arguments`, which ends with NULL, on `core`. It gets SIGTERM if the benchmark ends first.
 */
void process_start(struct process *process, const char *const *arguments, enum core core);

/* Waits for a line of output that holds `marker`, and returns what follows the marker, valid until
 * the next call. Fails the run, showing the output, if that takes over `seconds`. */
const char *process_await(struct process *process, const char *marker, double seconds);

/* Sends `signal`, unless it is 0, and waits for the end. */
void process_stop(struct process *process, int signal);

/* User and system time so far, of all its threads and living children. */
double process_cpu_seconds(const struct process *process);

/* Resident memory, with that of its children. */
double process_resident_bytes(const struct process *process);

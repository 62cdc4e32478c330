#include "tests/bench/kit/process.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

void process_start(struct process *process, const char *const *arguments, enum core core) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        run_fail("cannot make a pipe: %s", strerror(errno));
    }
    *process = (struct process){.id = fork(), .output = ends[0]};
    if (process->id < 0) {
        run_fail("cannot start %s: %s", arguments[0], strerror(errno));
    }
    if (process->id == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        run_on(core);
        dup2(ends[1], STDOUT_FILENO);
        dup2(ends[1], STDERR_FILENO);
        execvp(arguments[0], (char *const *)arguments);
        fprintf(stderr, "cannot run %s: %s\n", arguments[0], strerror(errno));
        _exit(127);
    }
    close(ends[1]);
}

const char *process_await(struct process *process, const char *marker, double seconds) {
    const size_t chunk = 4096;
    double deadline = run_now() + seconds;
    for (;;) {
        const char *found = strstr(buffer_text(&process->seen), marker);
        if (found && strchr(found, '\n')) {
            return found + strlen(marker);
        }
        ssize_t got = 0;
        if (run_await_input(process->output, deadline)) {
            got = read(process->output, buffer_reserve(&process->seen, chunk), chunk);
        }
        if (got <= 0) {
            run_fail("no \"%s\" came in this output:\n%s", marker, buffer_text(&process->seen));
        }
        process->seen.length += (size_t)got;
    }
}

void process_stop(struct process *process, int signal) {
    if (process->id <= 0) {
        return;
    }
    kill(process->id, signal);
    /* A full pipe would keep it from ending. */
    close(process->output);
    waitpid(process->id, NULL, 0);
    buffer_finish(&process->seen);
    process->id = 0;
}

/* Reads the start of a small file; gives "" if the file has gone. */
static char *read_start(const char *path, char *text, size_t size) {
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t got = 0;
    if (fd >= 0) {
        got = read(fd, text, size - 1);
        close(fd);
    }
    text[got > 0 ? got : 0] = '\0';
    return text;
}

static double sum_over_family(pid_t parent, double (*measure)(pid_t)) {
    double sum = measure(parent);
    glob_t found = {0};
    glob("/proc/[0-9]*/stat", GLOB_NOSORT, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        /* The line starts with "ID (NAME) STATE PARENT". */
        char line[256];
        const char *name_end = strrchr(read_start(found.gl_pathv[i], line, sizeof(line)), ')');
        if (name_end && strtol(name_end + strlen(") S "), NULL, 10) == parent) {
            sum += measure((pid_t)strtol(line, NULL, 10));
        }
    }
    globfree(&found);
    return sum;
}

static double cpu_seconds(pid_t id) {
    clockid_t clock = 0;
    struct timespec used;
    if (clock_getcpuclockid(id, &clock) != 0 || clock_gettime(clock, &used) != 0) {
        run_fail("cannot read the CPU time of process %d", id);
    }
    return (double)used.tv_sec + (double)used.tv_nsec * 1e-9;
}

static double resident_bytes(pid_t id) {
    char path[64];
    char text[1024];
    snprintf(path, sizeof(path), "/proc/%d/smaps_rollup", id);
    const char *line = strstr(read_start(path, text, sizeof(text)), "Rss:");
    if (!line) {
        run_fail("cannot read the memory of process %d", id);
    }
    return strtod(line + strlen("Rss:"), NULL) * 1024;
}

double process_cpu_seconds(const struct process *process) {
    return sum_over_family(process->id, cpu_seconds);
}

double process_resident_bytes(const struct process *process) {
    return sum_over_family(process->id, resident_bytes);
}

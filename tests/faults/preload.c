/* Lets a test step or stop one process's clocks and hold up its disk or its main loop. The file
 * that FAULTS_FILE names holds a struct faults, which tests/system/support/faults.mjs rewrites
 * while the process runs. */
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

struct faults {
    int32_t wall_seconds;
    int32_t steady_seconds;
    int32_t holds_disk;
    int32_t holds_loop;
    /* Unless the seconds are 0, the steady clock stands at this time. */
    int32_t stopped_seconds, stopped_milliseconds;
};

static const volatile struct faults *faults = &(const struct faults){0};

__attribute__((constructor)) static void map_faults(void) {
    const char *path = getenv("FAULTS_FILE");
    int fd = path ? open(path, O_RDONLY) : -1;
    void *mapped = mmap(NULL, sizeof *faults, PROT_READ, MAP_SHARED, fd, 0);
    if (mapped == MAP_FAILED) {
        abort();
    }
    faults = mapped;
    close(fd);
}

/* While the clock is stopped, when each timerfd is to ring; 0 for never. */
static double alarms[256];

static void ring_due_alarms(void) {
    double now = faults->stopped_seconds + faults->stopped_milliseconds * 1e-3;
    for (size_t fd = 0; fd < sizeof alarms / sizeof *alarms; fd++) {
        if (alarms[fd] > 0 && alarms[fd] <= now) {
            alarms[fd] = 0;
            syscall(SYS_timerfd_settime, fd, 0, &(struct itimerspec){.it_value.tv_nsec = 1}, NULL);
        }
    }
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's own names are reserved
int clock_gettime(clockid_t clock, struct timespec *now) {
    int result = (int)syscall(SYS_clock_gettime, clock, now);
    if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE) {
        now->tv_sec += faults->wall_seconds;
    } else if (clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_COARSE) {
        if (faults->stopped_seconds) {
            *now = (struct timespec){faults->stopped_seconds + faults->stopped_milliseconds / 1000,
                                     faults->stopped_milliseconds % 1000 * 1000000L};
        }
        now->tv_sec += faults->steady_seconds;
    }
    return result;
}

int timerfd_settime(int fd, int flags, const struct itimerspec *setting, struct itimerspec *old) {
    if (faults->stopped_seconds && (size_t)fd < sizeof alarms / sizeof *alarms) {
        alarms[fd] = (double)setting->it_value.tv_sec + (double)setting->it_value.tv_nsec * 1e-9;
        return 0;
    }
    return (int)syscall(SYS_timerfd_settime, fd, flags, setting, old);
}

static int sync_when_allowed(long call, int fd) {
    while (faults->holds_disk) {
        usleep(1000);
    }
    return (int)syscall(call, fd);
}

int fsync(int fd) {
    return sync_when_allowed(SYS_fsync, fd);
}

int fdatasync(int fd) {
    return sync_when_allowed(SYS_fdatasync, fd);
}

int epoll_pwait(int fd, struct epoll_event *events, int most, int timeout, const sigset_t *mask) {
    while (faults->holds_loop && gettid() == getpid()) {
        usleep(1000);
    }
    if (faults->stopped_seconds && gettid() == getpid()) {
        ring_due_alarms();
    }
    return (int)syscall(SYS_epoll_pwait, fd, events, most, timeout, mask, _NSIG / 8);
}

int epoll_wait(int fd, struct epoll_event *events, int most, int timeout) {
    return epoll_pwait(fd, events, most, timeout, NULL);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

#include <dlfcn.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include "clients/c/system/system.h"
#include "protocol/base/alloc.h"

static const double LONGEST_SLEEP = 3600;

static double read_clock(clockid_t id) {
    struct timespec now;
    clock_gettime(id, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double local_now(void) {
#ifdef __APPLE__
    return read_clock(CLOCK_UPTIME_RAW);
#else
    return read_clock(CLOCK_MONOTONIC);
#endif
}

double unix_now(void) {
    return read_clock(CLOCK_REALTIME);
}

/* None of these bytes is a secret, so where the system has none to give, any will do. */
void random_fill(void *bytes, size_t length) {
    (void)!getentropy(bytes, length);
}

struct lock {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
};

struct lock *lock_create(void) {
    struct lock *lock = must_alloc(sizeof *lock);
    pthread_mutexattr_t recursive;
    pthread_mutexattr_init(&recursive);
    pthread_mutexattr_settype(&recursive, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&lock->mutex, &recursive);
    pthread_mutexattr_destroy(&recursive);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
#ifndef __APPLE__
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
#endif
    pthread_cond_init(&lock->changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    return lock;
}

void lock_destroy(struct lock *lock) {
    pthread_cond_destroy(&lock->changed);
    pthread_mutex_destroy(&lock->mutex);
    free(lock);
}

void lock_acquire(struct lock *lock) {
    pthread_mutex_lock(&lock->mutex);
}

void lock_release(struct lock *lock) {
    pthread_mutex_unlock(&lock->mutex);
}

static struct timespec to_timespec(double seconds) {
    return (struct timespec){(time_t)seconds, (long)(fmod(seconds, 1) * 1e9)};
}

bool lock_wait(struct lock *lock, double deadline) {
    double now = local_now();
    if (now >= deadline) {
        return false;
    }
    double seconds = fmin(deadline - now, LONGEST_SLEEP);
#ifdef __APPLE__
    struct timespec span = to_timespec(seconds);
    pthread_cond_timedwait_relative_np(&lock->changed, &lock->mutex, &span);
#else
    struct timespec until = to_timespec(now + seconds);
    pthread_cond_timedwait(&lock->changed, &lock->mutex, &until);
#endif
    return true;
}

void lock_notify(struct lock *lock) {
    pthread_cond_broadcast(&lock->changed);
}

struct thread {
    pthread_t id;
};

struct job {
    void (*run)(void *context);
    void *context;
};

static void *run_job(void *argument) {
    struct job job = *(struct job *)argument;
    free(argument);
#ifdef __APPLE__
    pthread_setname_np("camrig");
#else
    pthread_setname_np(pthread_self(), "camrig");
#endif
    job.run(job.context);
    return NULL;
}

static bool start_job(pthread_t *id, struct job job) {
    struct job *copy = must_copy(&job, sizeof job);
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool started = pthread_create(id, NULL, run_job, copy) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!started) {
        free(copy);
    }
    return started;
}

bool thread_start(struct thread **thread, void (*run)(void *context), void *context) {
    *thread = must_alloc(sizeof **thread);
    if (!start_job(&(*thread)->id, (struct job){run, context})) {
        free(*thread);
        *thread = NULL;
    }
    return *thread != NULL;
}

void thread_join(struct thread *thread) {
    pthread_join(thread->id, NULL);
    free(thread);
}

bool thread_is_current(const struct thread *thread) {
    return pthread_equal(pthread_self(), thread->id);
}

bool thread_start_detached(void (*run)(void *context), void *context) {
    Dl_info library;
    if (dladdr(&LONGEST_SLEEP, &library)) {
        dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
    }
    pthread_t id;
    return start_job(&id, (struct job){run, context}) && pthread_detach(id) == 0;
}

/* Threads, clocks and random bytes. posix.c and windows.c each have all of it, and keep the
 * system's headers to themselves. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Seconds on the clock that camrig_time_at() names for this system. */
double local_now(void);
double unix_now(void);

void random_fill(void *bytes, size_t length);

/* A recursive mutex with a condition variable. */
struct lock;

struct lock *lock_create(void);
void lock_destroy(struct lock *lock);
void lock_acquire(struct lock *lock);
void lock_release(struct lock *lock);

/* With the lock held once, sleeps until lock_notify(), or for no reason. Returns false instead if
 * the local time `deadline`, which may be INFINITY, has come. */
bool lock_wait(struct lock *lock, double deadline);
void lock_notify(struct lock *lock);

struct thread;

/* `*thread` is set before `run` starts, or to NULL if it cannot. The thread takes no signals. */
bool thread_start(struct thread **thread, void (*run)(void *context), void *context);

/* Waits for its end, and frees it. */
void thread_join(struct thread *thread);
bool thread_is_current(const struct thread *thread);

/* A thread that nobody waits for. The library then stays loaded, so that its code outlasts it. */
bool thread_start_detached(void (*run)(void *context), void *context);

#include <windows.h>

#include <bcrypt.h>
#include <math.h>
#include <process.h>
#include <stdint.h>
#include <stdlib.h>

#include "clients/c/system/system.h"
#include "protocol/base/alloc.h"

static const double LONGEST_SLEEP = 3600;

double local_now(void) {
    LARGE_INTEGER count, frequency;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&frequency);
    return (double)count.QuadPart / (double)frequency.QuadPart;
}

double unix_now(void) {
    static const int64_t ticks_from_1601_to_1970 = 116444736000000000;
    FILETIME now;
    GetSystemTimeAsFileTime(&now);
    int64_t ticks = (int64_t)now.dwHighDateTime << 32 | now.dwLowDateTime;
    return (double)(ticks - ticks_from_1601_to_1970) * 1e-7;
}

void random_fill(void *bytes, size_t length) {
    BCryptGenRandom(NULL, bytes, (ULONG)length, BCRYPT_USE_SYSTEM_PREFERRED_RNG);
}

struct lock {
    CRITICAL_SECTION section;
    CONDITION_VARIABLE changed;
};

struct lock *lock_create(void) {
    struct lock *lock = must_alloc(sizeof *lock);
    InitializeCriticalSection(&lock->section);
    InitializeConditionVariable(&lock->changed);
    return lock;
}

void lock_destroy(struct lock *lock) {
    DeleteCriticalSection(&lock->section);
    free(lock);
}

void lock_acquire(struct lock *lock) {
    EnterCriticalSection(&lock->section);
}

void lock_release(struct lock *lock) {
    LeaveCriticalSection(&lock->section);
}

bool lock_wait(struct lock *lock, double deadline) {
    double seconds = fmin(deadline - local_now(), LONGEST_SLEEP);
    if (seconds <= 0) {
        return false;
    }
    SleepConditionVariableCS(&lock->changed, &lock->section, (DWORD)ceil(seconds * 1000));
    return true;
}

void lock_notify(struct lock *lock) {
    WakeAllConditionVariable(&lock->changed);
}

struct thread {
    HANDLE handle;
    unsigned id;
};

struct job {
    void (*run)(void *context);
    void *context;
};

static unsigned __stdcall run_job(void *argument) {
    struct job job = *(struct job *)argument;
    free(argument);
    job.run(job.context);
    return 0;
}

/* It starts suspended, so that it finds `thread` filled in. */
static bool start_job(struct thread *thread, struct job job) {
    struct job *copy = must_copy(&job, sizeof job);
    // NOLINTNEXTLINE(performance-no-int-to-ptr): it returns a handle as an integer
    thread->handle = (HANDLE)_beginthreadex(NULL, 0, run_job, copy, CREATE_SUSPENDED, &thread->id);
    if (!thread->handle) {
        free(copy);
        return false;
    }
    ResumeThread(thread->handle);
    return true;
}

bool thread_start(struct thread **thread, void (*run)(void *context), void *context) {
    *thread = must_alloc(sizeof **thread);
    if (!start_job(*thread, (struct job){run, context})) {
        free(*thread);
        *thread = NULL;
    }
    return *thread != NULL;
}

void thread_join(struct thread *thread) {
    WaitForSingleObject(thread->handle, INFINITE);
    CloseHandle(thread->handle);
    free(thread);
}

bool thread_is_current(const struct thread *thread) {
    return GetCurrentThreadId() == thread->id;
}

bool thread_start_detached(void (*run)(void *context), void *context) {
    HMODULE library;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                       (LPCWSTR)&LONGEST_SLEEP, &library);
    struct thread thread;
    return start_job(&thread, (struct job){run, context}) && CloseHandle(thread.handle);
}

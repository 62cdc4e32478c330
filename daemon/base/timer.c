#include "daemon/base/timer.h"

#include <math.h>
#include <stdlib.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "protocol/base/alloc.h"

/* Far enough off to mean never, and near enough for every integer type below. */
static const double longest_wait = 1e9;

struct timer {
    uv_timer_t handle;
    timer_callback *callback;
    void *context;
};

struct alarm {
    uv_poll_t poll;
    int fd;
    const struct clock *clock;
    struct timer *timer; /* holds the callback, and stands in if there is no `fd` */
};

static void free_handle_data(uv_handle_t *handle) {
    free(handle->data);
}

void handle_close_and_free(void *handle) {
    uv_close(handle, free_handle_data);
}

struct timer *timer_new(uv_loop_t *loop, timer_callback *callback, void *context) {
    struct timer *timer = must_alloc(sizeof *timer);
    uv_timer_init(loop, &timer->handle);
    timer->handle.data = timer;
    timer->callback = callback;
    timer->context = context;
    return timer;
}

void timer_destroy(struct timer *timer) {
    if (timer) {
        handle_close_and_free(&timer->handle);
    }
}

static void on_timer(uv_timer_t *handle) {
    struct timer *timer = handle->data;
    timer->callback(timer->context);
}

/* At least 1: libuv would run a timer that sets itself to 0 again and again without polling. */
static uint64_t milliseconds(double seconds) {
    return (uint64_t)fmax(1, ceil(fmin(seconds, longest_wait) * 1000));
}

void timer_once(struct timer *timer, double seconds) {
    uv_update_time(timer->handle.loop);
    uv_timer_start(&timer->handle, on_timer, milliseconds(seconds), 0);
}

void timer_every(struct timer *timer, double seconds) {
    uv_timer_start(&timer->handle, on_timer, milliseconds(seconds), milliseconds(seconds));
}

void timer_stop(struct timer *timer) {
    uv_timer_stop(&timer->handle);
}

bool timer_is_set(const struct timer *timer) {
    return uv_is_active((const uv_handle_t *)&timer->handle);
}

static void on_alarm(uv_poll_t *poll, int status, int events) {
    (void)status;
    (void)events;
    struct alarm *alarm = poll->data;
    uint64_t rings;
    /* The read fails if the alarm was set anew earlier in this turn of the loop. */
    if (read(alarm->fd, &rings, sizeof rings) > 0) {
        on_timer(&alarm->timer->handle);
    }
}

struct alarm *alarm_create(uv_loop_t *loop, const struct clock *clock, timer_callback *callback,
                           void *context) {
    struct alarm *alarm = must_alloc(sizeof *alarm);
    alarm->clock = clock;
    alarm->timer = timer_new(loop, callback, context);
    alarm->fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    if (alarm->fd >= 0) {
        uv_poll_init(loop, &alarm->poll, alarm->fd);
        alarm->poll.data = alarm;
        uv_poll_start(&alarm->poll, UV_READABLE, on_alarm);
    }
    return alarm;
}

void alarm_destroy(struct alarm *alarm) {
    if (!alarm) {
        return;
    }
    timer_destroy(alarm->timer);
    if (alarm->fd < 0) {
        free(alarm);
        return;
    }
    handle_close_and_free(&alarm->poll);
    close(alarm->fd);
}

void alarm_set(struct alarm *alarm, double time) {
    if (alarm->fd < 0) {
        timer_once(alarm->timer, time - clock_now(alarm->clock));
        return;
    }
    /* A microsecond late, so that the rounded clock has reached `time`. Zero would disarm. */
    double steady = fmin(fmax(time - alarm->clock->offset, 0), longest_wait) + 1e-6;
    struct itimerspec setting = {.it_value = {(time_t)steady, (long)(fmod(steady, 1) * 1e9)}};
    timerfd_settime(alarm->fd, TFD_TIMER_ABSTIME, &setting, NULL);
}

void alarm_stop(struct alarm *alarm) {
    timer_stop(alarm->timer);
    if (alarm->fd >= 0) {
        timerfd_settime(alarm->fd, 0, &(struct itimerspec){0}, NULL);
    }
}

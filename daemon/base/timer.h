/* Callbacks at a later time. Destroying one takes effect at once, also from its own callback. */
#pragma once

#include <stdbool.h>
#include <uv.h>

#include "daemon/base/clock.h"

typedef void timer_callback(void *context);

/* A timer is cheap, and good to a millisecond or two. */
struct timer;
struct timer *timer_new(uv_loop_t *loop, timer_callback *callback, void *context);
void timer_destroy(struct timer *timer);
/* Each replaces any earlier setting. The shortest wait is a millisecond. */
void timer_once(struct timer *timer, double seconds);
void timer_every(struct timer *timer, double seconds);
void timer_stop(struct timer *timer);
bool timer_is_set(const struct timer *timer);

/* An alarm rings once, at a time on the daemon's clock, to within microseconds. It holds a file
 * descriptor; without one to spare it is only as good as a timer. */
struct alarm;
struct alarm *alarm_create(uv_loop_t *loop, const struct clock *clock, timer_callback *callback,
                           void *context);
void alarm_destroy(struct alarm *alarm);
/* Replaces any earlier setting. A time that has passed rings on the loop's next turn. */
void alarm_set(struct alarm *alarm, double time);
void alarm_stop(struct alarm *alarm);

/* Closes a libuv handle, and then frees its `data`: the allocation that holds it. */
void handle_close_and_free(void *handle);

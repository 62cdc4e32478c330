#include "clients/c/remote_clock.h"

#include <math.h>

/* How fast two crystals may part, and how fast a correction is applied, in seconds a second. */
static const double DRIFT = 50e-6;
static const double SLEW = 0.05;
/* An error beyond this would take too long to slew away. */
static const double STEP = 0.25;
/* A call that is this much slower than the best shows a link on which more calls would help. */
static const double JITTER = 0.002;
/* But with bounds as close as this, they cannot help much. */
static const double TIGHT = 0.001;

static void publish(struct remote_clock *clock, struct clock_course course) {
    clock->courses[ring_begin(&clock->ring) % CLOCK_SLOTS] = course;
    ring_publish(&clock->ring);
}

static struct clock_course current_course(const struct remote_clock *clock) {
    for (;;) {
        uint64_t newest = ring_count(&clock->ring) - 1;
        struct clock_course course = clock->courses[newest % CLOCK_SLOTS];
        if (ring_still_holds(&clock->ring, newest, CLOCK_SLOTS)) {
            return course;
        }
    }
}

static double offset_at(struct clock_course course, double local) {
    double most = SLEW * fmax(0, local - course.updated);
    return course.offset + fmin(most, fmax(-most, course.target - course.offset));
}

void remote_clock_init(struct remote_clock *clock) {
    *clock = (struct remote_clock){.lower = -INFINITY, .upper = INFINITY};
    double guess = unix_now() - local_now();
    publish(clock, (struct clock_course){.offset = guess, .target = guess});
}

void remote_clock_restart(struct remote_clock *clock) {
    clock->is_new_connection = true;
}

void remote_clock_measure(struct remote_clock *clock, double sent, double answer, double received) {
    bool steps = isinf(clock->upper);
    struct clock_course course = current_course(clock);
    double loosening = DRIFT * (received - course.updated);
    clock->lower = fmax(clock->lower - loosening, answer - received);
    clock->upper = fmin(clock->upper + loosening, answer - sent);
    if (clock->lower > clock->upper) {
        /* One of the clocks jumped, as after a suspend: only the new call still holds. */
        clock->lower = answer - received;
        clock->upper = answer - sent;
        steps = clock->is_new_connection;
    }
    clock->is_new_connection = false;
    clock->jittery = received - sent - (clock->upper - clock->lower) > JITTER;
    double target = (clock->lower + clock->upper) / 2;
    double current = offset_at(course, received);
    double offset = steps || fabs(target - current) > STEP ? target : current;
    publish(clock, (struct clock_course){.offset = offset, .target = target, .updated = received});
}

bool remote_clock_wants_calls(const struct remote_clock *clock) {
    return clock->jittery && clock->upper - clock->lower > TIGHT;
}

double remote_clock_at(const struct remote_clock *clock, double local) {
    return local + offset_at(current_course(clock), local);
}

#include "daemon/model/motion/forecast.h"

#include "daemon/model/motion/motion.h"
#include "protocol/base/buffer.h"

/* In whole microseconds, like the clock. */
static double tick_time(double number, double rate) {
    return round(number / rate * 1e6) / 1e6;
}

static double last_tick_number(double time, double rate) {
    double nearest = round(time * rate);
    return tick_time(nearest, rate) <= time ? nearest : nearest - 1;
}

double tick_after(double time, double rate) {
    return tick_time(last_tick_number(time, rate) + 1, rate);
}

double tick_at_or_before(double time, double rate) {
    return tick_time(last_tick_number(time, rate), rate);
}

bool camera_has_forecast(const struct camera *camera) {
    return camera_is_moving(camera) &&
           (camera->plan->type == MOTION_TRANSITION || camera->plan->type == MOTION_PATH);
}

struct forecast camera_forecast(const struct camera *camera, double rate, double from,
                                double until) {
    struct buffer steps = {0};
    struct forecast forecast = {.until = from};
    struct camera *copy = camera_copy(camera);
    while (camera_is_moving(copy) && forecast.until < until &&
           forecast.count < FORECAST_MOST_STEPS) {
        double time = fmin(tick_after(forecast.until, rate), copy->plan->end);
        struct shot before = copy->shot;
        copy->cut = false;
        camera_advance(copy, time);
        if (!shot_equal(&before, &copy->shot)) {
            struct forecast_step step = {time, copy->shot, copy->dolly, copy->cut};
            buffer_append(&steps, &step, sizeof step);
            forecast.count++;
        }
        forecast.until = time;
    }
    if (!camera_is_moving(copy)) {
        forecast.until = INFINITY;
    }
    document_release(&copy->document);
    forecast.steps = (struct forecast_step *)steps.data;
    return forecast;
}

/* A follower, and a new leader, have a plan of their own for the same motion. */
static bool plans_match(const struct camera *a, const struct camera *b) {
    if (!a->plan || !b->plan || !motions_equal(&a->motion, &b->motion)) {
        return false;
    }
    return a->plan->type != MOTION_PATH ||
           a->plan->playback.path->document.time == b->plan->playback.path->document.time;
}

bool camera_goes_on(const struct camera *before, const struct camera *after) {
    if (after->document.transient && after->plan == before->plan) {
        return true;
    }
    if (!plans_match(before, after)) {
        return false;
    }
    struct camera *expected = camera_copy(before);
    camera_advance(expected, after->document.time);
    struct camera actual = *after;
    actual.shot = expected->shot;
    actual.plan = expected->plan;
    actual.clock = expected->clock;
    struct scene_clock clocks[] = {camera_clock(expected), camera_clock(after)};
    bool goes_on = expected->plan && camera_is_unchanged(&actual, expected) &&
                   scene_clock_equal(&clocks[0], &clocks[1]);
    document_release(&expected->document);
    return goes_on;
}

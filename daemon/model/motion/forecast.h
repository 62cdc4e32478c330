/* The ticks that a camera has yet to make. Ticks lie on a grid that every daemon with the same rate
 * shares, so a forecast gives the very versions that the camera will have. */
#pragma once

#include "daemon/model/camera.h"

enum {
    FORECAST_MOST_STEPS = 2048
};

/* The time of the first tick after `time`, and of the last one that is not after it. */
double tick_after(double time, double rate);
double tick_at_or_before(double time, double rate);

struct forecast_step {
    double time;
    struct shot shot;
    double dolly;
    bool cut;
};

struct forecast {
    struct forecast_step *steps; /* the caller frees them */
    size_t count;
    double until; /* no tick up to this time is missing; INFINITY if the motion comes to rest */
};

/* Whether its motion is known in advance. A drive and smoothing are not: they follow input. */
bool camera_has_forecast(const struct camera *camera);

/* The ticks after `from`, up to `until`. Like the real ones, they leave out what does not move. */
struct forecast camera_forecast(const struct camera *camera, double rate, double from,
                                double until);

/* Whether `after` is only `before` further along its motion, so that a forecast still holds. */
bool camera_goes_on(const struct camera *before, const struct camera *after);

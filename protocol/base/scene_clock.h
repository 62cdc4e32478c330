/* The time that a camera's scene is animated by, as a function of the daemon's time. */
#pragma once

#include <stdbool.h>

struct scene_clock {
    bool is_set; /* until then it shows the daemon's time, and the rest is zero */
    bool is_playing;
    bool follows_path;
    double at;    /* what it shows at `start`, and before */
    double start; /* by the daemon's clock */
    double rate;
    /* Those of a path that it follows. Otherwise the duration is 0, and there is no end. */
    double duration;
    bool loop;
};

double scene_clock_time(const struct scene_clock *clock, double now);

bool scene_clock_equal(const struct scene_clock *a, const struct scene_clock *b);

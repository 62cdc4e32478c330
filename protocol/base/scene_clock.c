#include "protocol/base/scene_clock.h"

#include <math.h>

double scene_clock_time(const struct scene_clock *clock, double now) {
    if (!clock->is_set) {
        return now;
    }
    double time = clock->at;
    if (clock->is_playing) {
        time += fmax(now - clock->start, 0) * clock->rate;
    }
    if (clock->duration == 0) {
        return time;
    }
    if (clock->loop) {
        return time - clock->duration * floor(time / clock->duration);
    }
    return fmin(fmax(time, 0), clock->duration);
}

bool scene_clock_equal(const struct scene_clock *a, const struct scene_clock *b) {
    return a->is_set == b->is_set && a->is_playing == b->is_playing &&
           a->follows_path == b->follows_path && a->at == b->at && a->start == b->start &&
           a->rate == b->rate && a->duration == b->duration && a->loop == b->loop;
}

#include "daemon/model/motion/passage.h"

#include <math.h>

static int64_t lap_of(const struct passage *passage) {
    int64_t count = (int64_t)passage->playback->path->event_count;
    return passage->number / count - (passage->number % count < 0);
}

const struct path_event *passage_event(const struct passage *passage) {
    const struct path *path = passage->playback->path;
    return &path->events[passage->number - lap_of(passage) * (int64_t)path->event_count];
}

double passage_time(const struct passage *passage) {
    const struct playback *playback = passage->playback;
    const struct path *path = playback->path;
    int64_t lap = lap_of(passage);
    if (lap != 0 && !path->loop) {
        return INFINITY;
    }
    double position =
        (double)lap * path->duration + path->keys[passage_event(passage)->key].arrival;
    return playback->start + (position - playback->at) / playback->rate;
}

void passage_step(struct passage *passage) {
    passage->number += passage->playback->rate > 0 ? 1 : -1;
}

struct passage passage_from(const struct playback *playback, double time) {
    const struct path *path = playback->path;
    time = fmax(time, playback->start);
    double lap = 0;
    if (path->loop && time > playback->start) {
        /* A lap early, since a key at the very end of one has the time of the next one's start. */
        lap = floor((playback->at + (time - playback->start) * playback->rate) / path->duration);
        lap = playback->rate > 0 ? fmax(lap - 1, 0) : fmin(lap + 1, 0);
    }
    int64_t count = (int64_t)path->event_count;
    int64_t first = (int64_t)fmin(fmax(lap, -1e15), 1e15) * count;
    struct passage passage = {playback, playback->rate > 0 ? first : first + count - 1};
    for (int64_t i = 0; i < 3 * count && passage_time(&passage) < time; i++) {
        passage_step(&passage);
    }
    return passage;
}

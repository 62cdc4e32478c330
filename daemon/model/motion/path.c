#include "daemon/model/motion/path.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

static void path_finish(struct document *document) {
    struct path *path = CONTAINER_OF(document, struct path, document);
    spline_finish(&path->spline);
    free(path->keys);
    free(path->times);
    free(path->pacings);
}

/* Fills in the knots' shots and times, and the duration. Returns the number of segments. */
static size_t lay_out(struct path *path, const struct shot **shots) {
    size_t last = path->key_count - 1;
    for (size_t i = 0; i <= last; i++) {
        shots[i] = &path->keys[i].shot;
        path->times[i] = path->keys[i].time;
    }
    double first_time = path->times[0];
    path->duration = path->times[last];
    if (!path->loop || (first_time == 0 && pacing_estimate(shots[last], shots[0]) == 0)) {
        return last;
    }
    if (first_time == 0) {
        path->duration += path->duration / (double)last;
    }
    shots[last + 1] = shots[0];
    path->times[last + 1] = path->duration + first_time;
    return last + 1;
}

/* Leaves out the segments that go nowhere, and spans the others by their length. Returns how many
 * remain. */
static size_t drop_holds(const struct shot **shots, double *spans, size_t segments) {
    size_t kept = 0;
    for (size_t i = 1; i <= segments; i++) {
        double length = pacing_estimate(shots[kept], shots[i]);
        if (length > 0) {
            spans[kept++] = length;
            shots[kept] = shots[i];
        }
    }
    return kept;
}

/* Shares the time up to `end` among the segments by their length. */
static void pace_evenly(struct path *path, double end) {
    size_t segments = path->spline.segments;
    path->pacings = must_alloc(segments * sizeof *path->pacings);
    double total = 0;
    for (size_t i = 0; i < segments; i++) {
        pacing_measure(&path->pacings[i], &path->spline, i);
        total += path->pacings[i].length;
    }
    double covered = 0;
    for (size_t i = 0; i < segments; i++) {
        covered += path->pacings[i].length;
        path->times[i + 1] = path->times[0] + (end - path->times[0]) * (covered / total);
    }
}

static void build_spline(struct path *path) {
    const struct shot **shots = must_alloc((path->key_count + 1) * sizeof(const struct shot *));
    double *spans = must_alloc(path->key_count * sizeof *spans);
    path->times = must_alloc((path->key_count + 1) * sizeof *path->times);
    size_t segments = lay_out(path, shots);
    for (size_t i = 0; i < segments; i++) {
        spans[i] = path->times[i + 1] - path->times[i];
    }
    size_t paced = path->even_speed ? drop_holds(shots, spans, segments) : 0;
    spline_init(&path->spline, shots, spans, paced > 0 ? paced : segments, path->loop, paced > 0);
    if (paced > 0) {
        pace_evenly(path, path->times[segments]);
    }
    free(shots);
    free(spans);
}

struct path *path_create(const char *name, struct path_key *keys, size_t key_count, bool loop,
                         bool even_speed) {
    struct path *path = document_create(DOCUMENT_PATH, name, sizeof *path, path_finish);
    path->keys = keys;
    path->key_count = key_count;
    path->loop = loop;
    path->even_speed = even_speed;
    build_spline(path);
    return path;
}

double path_position(const struct path *path, double time) {
    if (!path->loop) {
        return fmin(fmax(time, 0), path->duration);
    }
    double position = fmod(time, path->duration);
    return position < 0 ? position + path->duration : position;
}

static size_t find_segment(const struct path *path, double time) {
    size_t low = 0;
    size_t high = path->spline.segments;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(path->times[middle] <= time ? &low : &high) = middle;
    }
    return low;
}

struct moment path_at(const struct path *path, double time, enum anchor *anchor) {
    time = path_position(path, time);
    if (!path->loop && time == path->duration) {
        time = INFINITY; /* exactly the last key, however even pacing has rounded its time */
    } else if (path->loop && time < path->times[0]) {
        time += path->duration;
    }
    size_t segment = find_segment(path, time);
    double span = path->times[segment + 1] - path->times[segment];
    double share = span > 0 ? (time - path->times[segment]) / span : 1;
    if (path->pacings) {
        share = pacing_parameter(&path->pacings[segment], &path->spline, segment, share);
    }
    *anchor = path->spline.knots[segment].about_center ? ANCHOR_CENTER : ANCHOR_EYE;
    return spline_at(&path->spline, segment, share);
}

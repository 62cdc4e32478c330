#include "daemon/model/motion/path.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"

static void path_finish(struct document *document) {
    struct path *path = CONTAINER_OF(document, struct path, document);
    spline_finish(&path->spline);
    tour_destroy(path->tour);
    free(path->keys);
    free(path->times);
    free(path->pacings);
    free(path->waits);
    for (size_t i = 0; i < path->event_count; i++) {
        free(path->events[i].data);
    }
    free(path->events);
}

/* Fills in the knots' shots and times, and the duration. Returns the number of segments. A key
 * with a pause becomes two knots with the same shot, between which the spline stands still. */
static size_t lay_out(struct path *path, const struct shot **shots) {
    size_t knots = 0;
    double paused = 0;
    for (const struct path_key *key = path->keys; key < path->keys + path->key_count; key++) {
        shots[knots] = &key->shot;
        path->times[knots++] = key->time;
        if (key->pause > 0) {
            shots[knots] = &key->shot;
            path->times[knots++] = key->time + key->pause;
            paused += key->pause;
        }
    }
    size_t last = knots - 1;
    double first_time = path->times[0];
    path->duration = path->times[last];
    if (!path->loop || (first_time == 0 && pacing_estimate(shots[last], shots[0]) == 0)) {
        return last;
    }
    if (first_time == 0) {
        path->duration += (path->duration - paused) / (double)(path->key_count - 1);
    }
    shots[last + 1] = shots[0];
    path->times[last + 1] = path->duration + first_time;
    return last + 1;
}

/* Leaves out the segments that go nowhere, and spans the others by their length. Returns how many
 * remain. A key's pause is kept in `waits`. */
static size_t drop_holds(const struct globe *globe, const struct shot **shots, double *spans,
                         double *waits, size_t segments) {
    size_t kept = 0;
    for (size_t i = 1; i <= segments; i++) {
        double length = globe_is_set(globe) ? tour_estimate(globe, shots[kept], shots[i])
                                            : pacing_estimate(shots[kept], shots[i]);
        if (shots[i] == shots[i - 1]) {
            waits[kept] += spans[i - 1];
        } else if (length > 0) {
            spans[kept++] = length;
            shots[kept] = shots[i];
        }
    }
    return kept;
}

/* Shares the time up to `end`, less the pauses, among the segments by their length. */
static void pace_evenly(struct path *path, const double *lengths, double end) {
    size_t segments = path->segments;
    double total = 0;
    double flying = end - path->times[0] - path->waits[segments];
    for (size_t i = 0; i < segments; i++) {
        total += lengths[i];
        flying -= path->waits[i];
    }
    double covered = 0;
    double waited = 0;
    for (size_t i = 0; i < segments; i++) {
        covered += lengths[i];
        waited += path->waits[i];
        path->times[i + 1] = path->times[0] + waited + flying * (covered / total);
    }
}

/* `shots` are those of the knots. Keys that go nowhere share a knot, and pause there in turn. */
static void find_arrivals(struct path *path, const struct shot **shots) {
    size_t knot = 0;
    double waited = 0;
    for (struct path_key *key = path->keys; key < path->keys + path->key_count; key++) {
        if (knot < path->segments && shots[knot + 1] == &key->shot) {
            knot++;
            waited = 0;
        }
        key->arrival = path->waits ? fmin(path->times[knot] + waited, path->duration) : key->time;
        waited += key->pause;
    }
}

static bool has_deep_key(const struct path *path) {
    for (size_t i = 0; i < path->key_count; i++) {
        if (globe_is_deep(&path->globe, path->keys[i].shot.pose.eye)) {
            return true;
        }
    }
    return false;
}

static void build_spline(struct path *path) {
    size_t most_knots = 2 * path->key_count + 1;
    const struct shot **shots = must_alloc(most_knots * sizeof(const struct shot *));
    double *spans = must_alloc(most_knots * sizeof *spans);
    path->times = must_alloc(most_knots * sizeof *path->times);
    size_t segments = lay_out(path, shots);
    for (size_t i = 0; i < segments; i++) {
        spans[i] = path->times[i + 1] - path->times[i];
    }
    size_t paced = 0;
    if (path->even_speed) {
        path->waits = must_alloc((segments + 1) * sizeof *path->waits);
        paced = drop_holds(&path->globe, shots, spans, path->waits, segments);
    }
    path->segments = paced > 0 ? paced : segments;
    if (globe_is_set(&path->globe) && !has_deep_key(path)) {
        path->tour = tour_create(&path->globe, shots, spans, path->segments, path->loop);
    } else {
        spline_init(&path->spline, shots, spans, path->segments, path->loop, paced > 0);
    }
    if (paced > 0 && !path->tour) {
        path->pacings = must_alloc(paced * sizeof *path->pacings);
        for (size_t i = 0; i < paced; i++) {
            pacing_measure(&path->pacings[i], &path->spline, i);
            spans[i] = path->pacings[i].length;
        }
    }
    if (paced > 0) {
        pace_evenly(path, spans, path->times[segments]);
    } else {
        free(path->waits);
        path->waits = NULL;
    }
    find_arrivals(path, shots);
    free(shots);
    free(spans);
}

struct path *path_create(const char *name, struct path_key *keys, size_t key_count, bool loop,
                         bool even_speed, const struct globe *globe) {
    struct path *path = document_create(DOCUMENT_PATH, name, sizeof *path, path_finish);
    path->keys = keys;
    path->key_count = key_count;
    path->loop = loop;
    path->even_speed = even_speed;
    path->globe = *globe;
    build_spline(path);
    return path;
}

void path_add_event(struct path *path, const struct path_event *event) {
    path->events = must_resize(path->events, (path->event_count + 1) * sizeof *event);
    struct path_event *added = &path->events[path->event_count++];
    *added = *event;
    added->data = must_copy_text(event->data);
    path->event_bytes += event->data ? strlen(event->data) : 0;
}

struct path *path_on_globe(const struct path *path, const struct globe *globe) {
    struct path_key *keys = must_copy(path->keys, path->key_count * sizeof *keys);
    struct path *copy = path_create(path->document.name, keys, path->key_count, path->loop,
                                    path->even_speed, globe);
    copy->document.time = path->document.time;
    for (size_t i = 0; i < path->event_count; i++) {
        path_add_event(copy, &path->events[i]);
    }
    return copy;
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
    size_t high = path->segments;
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
    double start = path->times[segment] + (path->waits ? path->waits[segment] : 0);
    double span = path->times[segment + 1] - start;
    double share = span > 0 ? (time - start) / span : 1;
    if (path->tour) {
        return tour_at(path->tour, segment, share, anchor);
    }
    if (path->pacings) {
        share = pacing_parameter(&path->pacings[segment], &path->spline, segment, share);
    }
    *anchor = path->spline.knots[segment].about_center ? ANCHOR_CENTER : ANCHOR_EYE;
    return spline_at(&path->spline, segment, share);
}

/* A path: keys, and the spline through them. Its time runs from 0 to `duration`. */
#pragma once

#include "daemon/model/document.h"
#include "daemon/model/limits.h"
#include "daemon/model/motion/pacing.h"
#include "daemon/model/motion/tour.h"

enum {
    KEY_LABEL_SIZE = 65
};

struct path_key {
    double time;
    struct shot shot;
    double pause; /* seconds that the camera stands here; it ends before the next key */
    char label[KEY_LABEL_SIZE];
    double arrival; /* when the camera gets here, which an even speed moves away from `time` */
};

/* What happens each time that the camera comes to a key. */
struct path_event {
    size_t key;
    char name[NAME_SIZE];
    char *data; /* encoded JSON, or NULL */
};

struct path {
    struct document document;
    struct path_key *keys; /* two at least, in order of time */
    size_t key_count;
    bool loop, even_speed;
    struct globe globe;
    struct path_event *events; /* in the order of their keys */
    size_t event_count;
    size_t event_bytes; /* of their data */

    /* The end of the last key's pause. A loop that ends away from its first key, and starts at 0,
     * takes the mean time of a flight between keys more to get back there. */
    double duration;
    size_t segments;
    struct spline spline;
    struct tour *tour;      /* on a globe, in place of the spline */
    double *times;          /* of each knot */
    struct pacing *pacings; /* of each segment; NULL unless the speed is even in a flat world */
    double *waits; /* NULL unless the speed is even: the pause at each knot, from its time on */
};

/* Takes over `keys`, which came from malloc(). */
struct path *path_create(const char *name, struct path_key *keys, size_t key_count, bool loop,
                         bool even_speed, const struct globe *globe);

/* The same path as a camera on that globe flies it. It is in no world. */
struct path *path_on_globe(const struct path *path, const struct globe *globe);

/* For a path that is not in the world yet, in the order of the keys. Copies the data. */
void path_add_event(struct path *path, const struct path_event *event);

/* The same time within 0 to `duration`: a loop repeats, and any other path stays at its ends. */
double path_position(const struct path *path, double time);

/* `anchor` is what the camera turns about there. */
struct moment path_at(const struct path *path, double time, enum anchor *anchor);

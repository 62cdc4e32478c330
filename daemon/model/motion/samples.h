/* What a camera did, moment by moment. */
#pragma once

#include <stddef.h>

#include "daemon/model/shot.h"
#include "protocol/geometry/globe.h"

/* How the camera got to a sample from the one before. */
enum arrival {
    ARRIVAL_WRITE, /* smoothly if that was a moment ago, and else it stood still until now */
    ARRIVAL_CUT,
    ARRIVAL_MOTION, /* smoothly */
};

struct sample {
    double time;
    struct vec3 eye;
    struct angles angles; /* the world's, also on a globe */
    double distance;
    const struct projection *projection; /* most samples share theirs */
    double zoom;                         /* on top of that; 1 unless smoothed */
    bool is_cut;
};

/* In order of time. Start with all zeros but for the globe, and free `items`. */
struct samples {
    struct globe globe;
    struct sample *items;
    size_t count, capacity;
};

/* Fills in the time for which the camera stood still, so that a fit is held to that too. A sample
 * that comes within a millisecond of the last takes its place. */
void samples_add(struct samples *samples, const struct sample *sample, enum arrival arrival);

/* Averages away what is quicker than `seconds`. The ends and the cuts stay where they are. */
void samples_smooth(struct samples *samples, double seconds);

struct projection sample_projection(const struct sample *sample);
struct shot sample_shot(const struct sample *sample, const struct globe *globe);

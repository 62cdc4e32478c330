/* The recent updates of one camera or view, and the view that they give for any moment.
 * Any thread may sample it; the rest belongs to one thread. */
#pragma once

#include "clients/c/ring.h"
#include "clients/c/snapshot.h"

struct timeline {
    struct matrix_layout layout;
    double delay;
    struct ring ring;
    struct timeline_store *store; /* made at the first update */
};

/* `delay` is that of camrig_subscribe_options. */
void timeline_init(struct timeline *timeline, const char *path, double delay);
void timeline_finish(struct timeline *timeline);

/* Takes the body of an update. One that is neither a camera nor a view is ignored. */
void timeline_add(struct timeline *timeline, const json_t *body);

/* Keeps only the newest update, since a new connection may bring a new clock. */
void timeline_restart(struct timeline *timeline);

bool timeline_sample(const struct timeline *timeline, double time, struct camrig_view *view);
bool timeline_sample_tracked(const struct timeline *timeline, double time, const char *name,
                             struct camrig_tracked *thing);
/* NAN before the first update. */
double timeline_scene_time(const struct timeline *timeline, double time);

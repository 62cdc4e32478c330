/* The recent and the coming views of one camera or display, and what they give for any moment.
 * Any thread may sample it; the rest belongs to one thread. */
#pragma once

#include "clients/c/ring.h"
#include "clients/c/snapshot.h"

struct timeline {
    struct matrix_layout layout;
    double delay;
    bool is_new_connection;
    bool
        has_ticks; /* on this connection, so a step that none confirmed was skipped by the daemon */
    struct ring ring;             /* of the newest update and what came before it */
    struct ring futures;          /* of the futures that updates brought */
    struct timeline_store *store; /* made at the first update */
};

/* `delay` is that of camrig_subscribe_options. */
void timeline_init(struct timeline *timeline, const char *path, double delay);
void timeline_finish(struct timeline *timeline);

/* Takes an update; `future` may be NULL. One that is neither a camera nor a view is ignored. */
void timeline_add(struct timeline *timeline, const struct value *body, const struct value *future);

/* Takes a state that was foretold. It replaces the steps up to its time, and the rest stay. */
void timeline_confirm(struct timeline *timeline, const struct value *body);

/* A new connection may bring a new clock, so only a future is worth more than the newest update. */
void timeline_restart(struct timeline *timeline);

bool timeline_sample(const struct timeline *timeline, double time, struct camrig_view *view);
bool timeline_sample_tracked(const struct timeline *timeline, double time, const char *name,
                             struct camrig_tracked *thing);
/* NAN before the first update. */
double timeline_scene_time(const struct timeline *timeline, double time);

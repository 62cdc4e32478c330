#include "daemon/store/collector.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/model/blob.h"
#include "daemon/model/rig/rig.h"
#include "protocol/base/alloc.h"

static const double grace = 600;
/* A stream of edits costs one sweep in this time. */
static const double sweep_pause = 1;

struct collector {
    struct world *world;
    const struct clock *clock;
    struct world_observer observer;
    struct timer *timer;
    bool is_sweep_near;
    struct map deadlines; /* by an unused blob's name: a double, in steady seconds */
};

struct search {
    struct map *users;
    const struct document *rig;
};

static void note_user(const struct blob *blob, void *context) {
    struct search *search = context;
    map_put(search->users, blob->document.name, (void *)search->rig);
}

void blobs_find_users(const struct world *world, struct map *users) {
    const struct document **rigs = world_list(world, DOCUMENT_RIG);
    for (const struct document **rig = rigs; *rig; rig++) {
        rig_visit_blobs((const struct rig *)*rig, note_user, &(struct search){users, *rig});
    }
    free(rigs);
}

static void sweep_soon(struct collector *collector) {
    if (!collector->is_sweep_near && world_count(collector->world, DOCUMENT_BLOB) > 0) {
        collector->is_sweep_near = true;
        timer_once(collector->timer, sweep_pause);
    }
}

static void forget_deadline(const struct blob *blob, void *context) {
    struct collector *collector = context;
    free(map_remove(&collector->deadlines, blob->document.name));
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct collector *collector = CONTAINER_OF(observer, struct collector, observer);
    for (size_t i = 0; i < commit->count; i++) {
        const struct change *change = &commit->changes[i];
        const struct document *subject = change_subject(change);
        const struct rig *before = (const struct rig *)change->before;
        const struct rig *after = (const struct rig *)change->after;
        if (subject->kind == DOCUMENT_BLOB) {
            forget_deadline((const struct blob *)subject, collector);
            sweep_soon(collector);
        } else if (subject->kind == DOCUMENT_RIG && before &&
                   (!after || after->displays != before->displays)) {
            rig_visit_blobs(before, forget_deadline, collector);
            sweep_soon(collector);
        }
    }
}

static double deadline_of(struct collector *collector, const char *name, double now) {
    double *deadline = map_get(&collector->deadlines, name);
    if (!deadline) {
        deadline = must_copy(&(double){now + grace}, sizeof *deadline);
        map_put(&collector->deadlines, name, deadline);
    }
    return *deadline;
}

static void sweep(void *context) {
    struct collector *collector = context;
    struct world *world = collector->world;
    struct map users = {0};
    blobs_find_users(world, &users);
    const struct document **blobs = world_list(world, DOCUMENT_BLOB);
    double now = steady_seconds();
    double next = INFINITY;
    world_begin(world, clock_now(collector->clock));
    for (const struct document **blob = blobs; *blob; blob++) {
        const char *name = (*blob)->name;
        double deadline = map_get(&users, name) ? INFINITY : deadline_of(collector, name, now);
        if (deadline <= now) {
            world_remove(world, DOCUMENT_BLOB, name);
        } else {
            next = fmin(next, deadline);
        }
    }
    free(blobs);
    map_finish(&users, NULL);
    collector->is_sweep_near = false;
    if (isfinite(next)) {
        timer_once(collector->timer, next - now);
    }
    if (!world_commit(world)) {
        sweep_soon(collector);
    }
}

struct collector *collector_create(uv_loop_t *loop, struct world *world,
                                   const struct clock *clock) {
    struct collector *collector = must_alloc(sizeof *collector);
    collector->world = world;
    collector->clock = clock;
    collector->timer = timer_new(loop, sweep, collector);
    collector->observer.committed = on_commit;
    world_observe(world, &collector->observer);
    sweep_soon(collector);
    return collector;
}

void collector_destroy(struct collector *collector) {
    if (!collector) {
        return;
    }
    list_remove(&collector->observer.link);
    timer_destroy(collector->timer);
    map_finish(&collector->deadlines, free);
    free(collector);
}

#include "daemon/show/idler.h"

#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/codec/camera.h"
#include "daemon/codec/plan.h"
#include "daemon/model/motion/motion.h"
#include "protocol/base/alloc.h"
#include "protocol/base/map.h"

/* Seconds for which a visitor's transition counts as moving the camera. */
static const double longest_visitors_transition = 60;
/* However many cameras there are, they are looked through no more often than this. */
static const double sweep_pause = 0.02;

struct entry {
    const struct camera *camera; /* the world's present version */
    double since;                /* when it was last moved, locked or set up */
    struct list link;
};

struct idler {
    struct runtime *runtime;
    struct world_observer observer;
    struct timer *timer;
    double sweep_time;  /* INFINITY if the timer is not set */
    struct map by_name; /* of the cameras that have `idle` */
    struct list entries;
};

const struct camera *camera_idling_in(const struct world *world, enum document_kind kind,
                                      const char *name) {
    if (kind != DOCUMENT_PATH && kind != DOCUMENT_PRESET) {
        return NULL;
    }
    const struct camera *found = NULL;
    const struct document **cameras = world_list(world, DOCUMENT_CAMERA);
    for (const struct document **at = cameras; *at && !found; at++) {
        const struct camera *camera = (const struct camera *)*at;
        if (camera->idle.kind == kind && strcmp(camera->idle.target, name) == 0) {
            found = camera;
        }
    }
    free(cameras);
    return found;
}

/* A camera plays on in the version of a path that it began with. */
static bool plays_old_path(const struct world *world, const struct camera *camera) {
    const struct path *playing = camera->plan->playback.path;
    const struct document *target = world_find(world, camera->idle.kind, camera->idle.target);
    return playing && target &&
           (target->kind != DOCUMENT_PATH || target->time != playing->document.time ||
            strcmp(target->name, playing->document.name) != 0);
}

/* For how long its motion counts as somebody moving it. An operator's runs to its end, but a
 * visitor must not be able to leave the camera in a loop or at a crawl. */
static double busy_seconds(const struct world *world, const struct camera *camera) {
    const struct plan *plan = camera->plan;
    if (!plan || camera->is_paused) {
        return 0;
    }
    if (camera->idle.mover == MOVER_IDLE && plays_old_path(world, camera)) {
        return 0;
    }
    if (camera->idle.mover != MOVER_VISITOR) {
        return INFINITY;
    }
    if (plan->type == MOTION_TRANSITION) {
        return longest_visitors_transition;
    }
    if (plan->type == MOTION_PATH) {
        return fmin(plan->transition.duration, longest_visitors_transition) +
               plan->playback.path->duration;
    }
    return INFINITY;
}

static double due_time(const struct world *world, const struct entry *entry) {
    const struct camera *camera = entry->camera;
    const struct idle *idle = &camera->idle;
    bool is_there =
        !camera->plan && idle->kind == DOCUMENT_PRESET && strcmp(camera->preset, idle->target) == 0;
    if (is_there || camera->lock.expires != 0) {
        return INFINITY;
    }
    return entry->since + idle->after + busy_seconds(world, camera);
}

static void sweep_by(struct idler *idler, double time) {
    if (time < idler->sweep_time) {
        idler->sweep_time = time;
        timer_once(idler->timer, fmax(time - clock_now(idler->runtime->clock), sweep_pause));
    }
}

/* `before` and `after` are as in a change. */
static void track(struct idler *idler, const struct camera *before, const struct camera *after,
                  double now) {
    const char *name = after ? after->document.name : before->document.name;
    if (!after || !idle_is_set(&after->idle)) {
        struct entry *gone = map_remove(&idler->by_name, name);
        if (gone) {
            list_remove(&gone->link);
            free(gone);
        }
        return;
    }
    struct entry *entry = map_get(&idler->by_name, name);
    if (!entry) {
        entry = must_alloc(sizeof *entry);
        map_put(&idler->by_name, name, entry);
        list_append(&idler->entries, &entry->link);
    }
    entry->camera = after;
    if (!before || camera_was_moved(after, before) || after->lock.expires != before->lock.expires ||
        !idle_settings_equal(&after->idle, &before->idle)) {
        entry->since = now;
    }
    sweep_by(idler, due_time(idler->runtime->world, entry));
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct idler *idler = CONTAINER_OF(observer, struct idler, observer);
    for (const struct change *change = commit->changes; change < commit->changes + commit->count;
         change++) {
        enum document_kind kind = change_subject(change)->kind;
        if (kind == DOCUMENT_CAMERA) {
            track(idler, (const struct camera *)change->before,
                  (const struct camera *)change->after, commit->time);
        } else if (kind == DOCUMENT_PATH && !list_is_empty(&idler->entries)) {
            sweep_by(idler, commit->time);
        }
    }
}

/* As any recall does, so that the limits and the preset's data apply. */
static bool recall(const struct world *world, const struct camera *current, struct camera *camera,
                   double now, struct problem *problem) {
    json_t *request = must_exist(
        json_pack("{ss sf}", "preset", camera->idle.target, "transition", camera->idle.transition));
    struct reader body = {.object = request, .problem = problem};
    bool done = camera_read(
        &(struct camera_write){.body = &body, .world = world, .current = current, .now = now},
        camera);
    json_decref(request);
    return done;
}

static bool play(const struct world *world, struct camera *camera, double now,
                 struct problem *problem) {
    const struct path *path = (const void *)world_find(world, DOCUMENT_PATH, camera->idle.target);
    if (!path) {
        return problem_set(problem, PROBLEM_NOT_FOUND, NULL, "there is no path \"%s\"",
                           camera->idle.target);
    }
    struct transition transition = {camera->idle.transition, easing_named(EASING_IN_OUT)};
    camera_play(camera, path, 0, 1, &transition, now);
    return true;
}

static void send_off(const struct runtime *runtime, const struct camera *current, double now) {
    struct world *world = runtime->world;
    struct camera *camera = camera_copy(current);
    struct problem problem;
    camera_advance(camera, now);
    if (camera->idle.kind == DOCUMENT_PATH ? !play(world, camera, now, &problem)
                                           : !recall(world, current, camera, now, &problem)) {
        log_warning("the camera %s stays where it is, though idle: %s", current->document.name,
                    problem.detail);
        document_release(&camera->document);
        return;
    }
    camera->idle.mover = MOVER_IDLE;
    camera->records_approach = runtime->format >= APPROACH_FORMAT;
    camera->motion_rev = world_rev(world) + 1;
    camera_set_source(camera, "idle");
    world_put(world, &camera->document);
}

static void sweep(void *context) {
    struct idler *idler = context;
    struct world *world = idler->runtime->world;
    double now = clock_now(idler->runtime->clock);
    idler->sweep_time = INFINITY;
    /* Until the transaction ends, the world keeps the versions that the entries point to. */
    world_begin(world, now);
    list_for_each (link, &idler->entries) {
        struct entry *entry = CONTAINER_OF(link, struct entry, link);
        if (due_time(world, entry) <= now) {
            send_off(idler->runtime, entry->camera, now);
            /* If that failed, or the commit does, it is tried again after another wait. */
            entry->since = now;
        }
        sweep_by(idler, due_time(world, entry));
    }
    world_commit(world);
}

struct idler *idler_create(struct runtime *runtime) {
    struct idler *idler = must_alloc(sizeof *idler);
    idler->runtime = runtime;
    idler->timer = timer_new(runtime->loop, sweep, idler);
    idler->sweep_time = INFINITY;
    list_init(&idler->entries);
    idler->observer.committed = on_commit;
    world_observe(runtime->world, &idler->observer);
    const struct document **cameras = world_list(runtime->world, DOCUMENT_CAMERA);
    for (const struct document **camera = cameras; *camera; camera++) {
        track(idler, NULL, (const struct camera *)*camera, clock_now(runtime->clock));
    }
    free(cameras);
    return idler;
}

void idler_destroy(struct idler *idler) {
    if (idler) {
        list_remove(&idler->observer.link);
        timer_destroy(idler->timer);
        map_finish(&idler->by_name, free);
        free(idler);
    }
}

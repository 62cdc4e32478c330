#include "daemon/api/future.h"

#include <stdlib.h>

#include "daemon/api/handlers/views.h"
#include "daemon/base/timer.h"
#include "daemon/codec/future.h"
#include "daemon/model/motion/forecast.h"
#include "protocol/base/alloc.h"

static const double slice_seconds = 0.001;
/* Writes that come closer together than this are live input. */
static const double calm_seconds = 0.25;
/* A future reaches this much further than it must, since the next may wait for its turn. */
static const double spare_seconds = 0.1;
/* How far back the steps start on a follower that has not heard from a leader for longer. */
static const double most_past_seconds = 3;

struct future_queue {
    struct runtime *runtime;
    struct list due;
    struct timer *timer;
    /* The views of one camera are due together, so the last forecast usually serves again. */
    const struct camera *camera; /* retained */
    double asked_until;
    struct forecast forecast;
    /* So does the place of one rig at each of its steps. */
    const struct rig *rig; /* retained */
    struct mount *mounts;
};

struct future {
    struct topic *topic;
    struct future_queue *queue;
    struct list due;
    struct timer *timer;
    double until; /* all the subscribers know the ticks up to this time; 0 if they know none */
    bool was_written;
    double last_write; /* of those that left a motion to foretell */
};

/* What a topic shows. `rig` and `display` are NULL for a camera. */
struct subject {
    const struct camera *camera;
    const struct rig *rig;
    const struct named_display *display;
};

/* False unless it has a future. */
static bool find_subject(const struct future *future, struct subject *subject) {
    const struct world *world = future->queue->runtime->world;
    const struct target *target = &future->topic->target;
    const char *camera = target->name;
    *subject = (struct subject){0};
    if (target->route->kind == DOCUMENT_RIG) {
        subject->rig = (const struct rig *)world_find(world, DOCUMENT_RIG, target->name);
        /* Tracked things ride on the camera, so their place in the world changes at each tick. */
        if (!subject->rig || subject->rig->sync.mode != SYNC_TIMED ||
            subject->rig->tracked.count > 0) {
            return false;
        }
        camera = subject->rig->camera;
    }
    subject->camera = (const struct camera *)world_find(world, DOCUMENT_CAMERA, camera);
    if (!subject->camera || !camera_has_forecast(subject->camera)) {
        return false;
    }
    if (subject->rig) {
        subject->display = display_set_find(subject->rig->displays, target->part);
    }
    return !subject->rig || subject->display;
}

static double read_clock(const struct future *future) {
    return clock_now(future->queue->runtime->clock);
}

/* Futures are renewed on whole seconds, so that those of one camera share their forecast. */
static double next_renewal(double now) {
    return floor(now + calm_seconds) + 1;
}

static void forget_mounts(struct future_queue *queue) {
    document_release(queue->rig ? &queue->rig->document : NULL);
    free(queue->mounts);
    queue->rig = NULL;
    queue->mounts = NULL;
}

static void forget_forecast(struct future_queue *queue) {
    forget_mounts(queue);
    document_release(queue->camera ? &queue->camera->document : NULL);
    free(queue->forecast.steps);
    queue->camera = NULL;
    queue->forecast = (struct forecast){0};
}

static const struct forecast *get_forecast(struct future_queue *queue, const struct camera *camera,
                                           double now, double until) {
    if (queue->camera != camera || queue->asked_until != until) {
        forget_forecast(queue);
        double from = fmax(camera->document.time, now - most_past_seconds);
        queue->camera = (const struct camera *)document_retain(&camera->document);
        queue->asked_until = until;
        queue->forecast = camera_forecast(camera, queue->runtime->rate, from, until);
    }
    return &queue->forecast;
}

/* For the steps of the last forecast. */
static const struct mount *get_mounts(struct future_queue *queue, const struct rig *rig) {
    if (queue->rig != rig) {
        forget_mounts(queue);
        queue->rig = (const struct rig *)document_retain(&rig->document);
        queue->mounts = must_resize(NULL, (queue->forecast.count + 1) * sizeof *queue->mounts);
        struct camera camera = *queue->camera;
        for (size_t i = 0; i < queue->forecast.count; i++) {
            camera.shot = queue->forecast.steps[i].shot;
            camera.dolly = queue->forecast.steps[i].dolly;
            queue->mounts[i] = rig_mount(rig, &camera);
        }
    }
    return queue->mounts;
}

/* Returns the time up to which it has told every tick, or 0 if there is nothing to tell. */
static double append_steps(const struct future *future, struct buffer *out, double now) {
    struct subject subject;
    if (!find_subject(future, &subject)) {
        return 0;
    }
    const struct options *options = &future->topic->target.options;
    const struct forecast *forecast = get_forecast(
        future->queue, subject.camera, now, next_renewal(now) + options->ahead + spare_seconds);
    double present = subject.camera->document.time;
    const struct mount *mounts = NULL;
    if (subject.rig) {
        mounts = get_mounts(future->queue, subject.rig);
        present = rig_stamp(subject.rig, subject.camera).time;
    }
    struct future_step *steps = must_resize(NULL, (forecast->count + 1) * sizeof *steps);
    size_t count = 0;
    for (size_t i = 0; i < forecast->count; i++) {
        const struct forecast_step *known = &forecast->steps[i];
        if (known->time <= present) {
            continue;
        }
        struct future_step *step = &steps[count++];
        step->time = known->time;
        step->cut = known->cut;
        if (mounts) {
            views_resolve(subject.rig, subject.display, &mounts[i], options, options->stereo,
                          &step->view);
        } else {
            step->view = shot_view(&known->shot, options->aspect);
        }
    }
    future_emit(out, steps, count, &options->conventions);
    free(steps);
    return forecast->until;
}

void future_append(const struct future *future, struct buffer *out) {
    append_steps(future, out, read_clock(future));
}

static void unschedule(struct future *future) {
    list_remove(&future->due);
    timer_stop(future->timer);
}

void future_publish(struct future *future) {
    double now = read_clock(future);
    struct buffer *out = topic_begin_update(future->topic);
    unschedule(future);
    future->until = append_steps(future, out, now);
    topic_publish_update(future->topic);
    if (isfinite(future->until)) {
        timer_once(future->timer, next_renewal(now) - now);
    }
}

static void renew(struct future *future) {
    struct subject subject;
    if (!find_subject(future, &subject)) {
        return;
    }
    /* A new leader's first tick is a cut, but not to those who had the future. */
    double tick = 1 / future->queue->runtime->rate;
    if (future_is_running(future) && subject.camera->cut &&
        read_clock(future) < subject.camera->document.time + 2 * tick) {
        timer_once(future->timer, tick);
    } else {
        future_publish(future);
    }
}

static void on_slice(void *context) {
    struct future_queue *queue = context;
    double end = steady_seconds() + slice_seconds;
    while (!list_is_empty(&queue->due) && steady_seconds() < end) {
        renew(CONTAINER_OF(list_pop(&queue->due), struct future, due));
    }
    if (list_is_empty(&queue->due)) {
        forget_forecast(queue);
    } else {
        timer_once(queue->timer, slice_seconds);
    }
}

static void make_due(void *context) {
    struct future *future = context;
    list_append(&future->queue->due, &future->due);
    if (!timer_is_set(future->queue->timer)) {
        timer_once(future->queue->timer, slice_seconds);
    }
}

bool change_is_foretold(const struct change *change) {
    const struct document *before = change->before;
    const struct document *after = change->after;
    if (!before || !after) {
        return false;
    }
    if (after->kind == DOCUMENT_CAMERA) {
        return camera_goes_on((const struct camera *)before, (const struct camera *)after);
    }
    /* A change of leader brings the same version again. */
    return before->time == after->time;
}

void future_note_change(struct future *future, const struct change *change, bool is_foretold) {
    if (!is_foretold || change->after->time > future->until) {
        future->until = 0;
    }
    future->was_written |= !is_foretold;
}

bool future_is_running(const struct future *future) {
    return future && future->until > 0;
}

void future_restart(struct future *future) {
    bool was_written = future->was_written;
    future->was_written = false;
    future->until = 0;
    struct subject subject;
    if (!find_subject(future, &subject)) {
        unschedule(future);
    } else if (was_written) {
        double now = read_clock(future);
        unschedule(future);
        if (now - future->last_write < calm_seconds) {
            timer_once(future->timer, calm_seconds);
        } else {
            make_due(future);
        }
        future->last_write = now;
    } else if (!timer_is_set(future->timer) && list_is_empty(&future->due)) {
        make_due(future);
    }
}

bool future_is_wanted(const struct future *future) {
    struct subject subject;
    return !timer_is_set(future->timer) && find_subject(future, &subject);
}

struct future *future_create(struct topic *topic) {
    struct future *future = must_alloc(sizeof *future);
    future->topic = topic;
    future->queue = topic->hub->futures;
    future->timer = timer_new(future->queue->runtime->loop, make_due, future);
    list_init(&future->due);
    return future;
}

void future_destroy(struct future *future) {
    if (future) {
        list_remove(&future->due);
        timer_destroy(future->timer);
        free(future);
    }
}

struct future_queue *future_queue_create(struct runtime *runtime) {
    struct future_queue *queue = must_alloc(sizeof *queue);
    queue->runtime = runtime;
    queue->timer = timer_new(runtime->loop, on_slice, queue);
    list_init(&queue->due);
    return queue;
}

void future_queue_destroy(struct future_queue *queue) {
    forget_forecast(queue);
    timer_destroy(queue->timer);
    free(queue);
}

#include "daemon/events/scheduler.h"

#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/events/events.h"
#include "daemon/model/camera.h"
#include "daemon/model/motion/passage.h"
#include "daemon/store/saver.h"
#include "protocol/base/alloc.h"

/* The events of a path that are later than this, as after a long outage, are not sent. */
static const double most_late = 10;

/* A short loop at a high rate could make events without end, so a firing that reaches one of these
 * is followed by a rest. */
enum {
    FIRING_MAX_EVENTS = 1000,
    FIRING_MAX_BYTES = 256 << 10,
};
static const double rest_seconds = 0.1;

/* A playback that has events to come. It outlasts its camera's motion until those are sent. */
struct run {
    const struct plan *plan; /* retained */
    char camera[NAME_SIZE];
    struct passage passage;
    double until; /* when it was cut short, or INFINITY */
    bool has_skipped;
    struct list link;
};

struct scheduler {
    struct services *services;
    struct world *world;
    const struct event_log *log;
    struct world_observer observer;
    struct alarm *alarm;
    double due; /* of the alarm; INFINITY if it is not set */
    double rests_until;
    struct list runs;
};

/* The earliest of all that is to come: a cue, or the next event of a run. */
struct upcoming {
    double time;
    const struct event *cue;
    struct run *run;
};

static void wake_at(struct scheduler *scheduler, double time) {
    time = fmax(time, scheduler->rests_until);
    if (time < scheduler->due) {
        scheduler->due = time;
        alarm_set(scheduler->alarm, time);
    }
}

static double run_time(const struct run *run) {
    double time = passage_time(&run->passage);
    return time < run->until ? time : INFINITY;
}

static void destroy_run(struct run *run) {
    list_remove(&run->link);
    plan_release(run->plan);
    free(run);
}

static bool has_events(const struct plan *plan) {
    return plan && plan->type == MOTION_PATH && plan->playback.rate != 0 &&
           plan->playback.path->event_count > 0;
}

static void begin_run(struct scheduler *scheduler, const struct camera *camera, double from) {
    struct run *run = must_alloc(sizeof *run);
    run->plan = plan_retain(camera->plan);
    name_copy(run->camera, camera->document.name);
    run->passage = passage_from(&run->plan->playback, from);
    run->until = INFINITY;
    list_append(&scheduler->runs, &run->link);
    wake_at(scheduler, run_time(run));
}

static void end_run(struct scheduler *scheduler, const struct plan *plan, double now) {
    list_for_each (link, &scheduler->runs) {
        struct run *run = CONTAINER_OF(link, struct run, link);
        if (run->plan == plan && now < plan->end) {
            run->until = now;
            wake_at(scheduler, now);
        }
    }
}

static void follow_camera(struct scheduler *scheduler, const struct change *change, double now) {
    const struct camera *before = (const struct camera *)change->before;
    const struct camera *after = (const struct camera *)change->after;
    if (before && after && before->plan == after->plan) {
        return;
    }
    if (before && has_events(before->plan)) {
        end_run(scheduler, before->plan, now);
    }
    if (after && has_events(after->plan)) {
        begin_run(scheduler, after, now);
    }
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct scheduler *scheduler = CONTAINER_OF(observer, struct scheduler, observer);
    for (size_t i = 0; i < commit->count; i++) {
        const struct change *change = &commit->changes[i];
        enum document_kind kind = change_subject(change)->kind;
        if (kind == DOCUMENT_CAMERA) {
            follow_camera(scheduler, change, commit->time);
        } else if (kind == DOCUMENT_CUE && change->after) {
            wake_at(scheduler, ((const struct event *)change->after)->time);
        } else if (kind == DOCUMENT_EVENT && event_log_needs_trimming(scheduler->log)) {
            wake_at(scheduler, commit->time);
        }
    }
}

/* `cues` is in order of time. */
static struct upcoming find_upcoming(struct scheduler *scheduler, const struct document **cues) {
    struct upcoming upcoming = {.time = INFINITY};
    if (*cues) {
        upcoming.cue = (const struct event *)*cues;
        upcoming.time = upcoming.cue->time;
    }
    list_for_each (link, &scheduler->runs) {
        struct run *run = CONTAINER_OF(link, struct run, link);
        double time = run_time(run);
        if (time < upcoming.time) {
            upcoming = (struct upcoming){.time = time, .run = run};
        }
    }
    return upcoming;
}

static void put_event(struct scheduler *scheduler, const struct event *event) {
    if (world_find(scheduler->world, DOCUMENT_CAMERA, event->camera)) {
        world_put(scheduler->world, &event_log_next(scheduler->log, event)->document);
    }
}

static void fire_run(struct scheduler *scheduler, struct run *run, double now) {
    const struct path *path = run->plan->playback.path;
    struct event event = {.time = run_time(run)};
    if (event.time < now - most_late) {
        if (!run->has_skipped) {
            log_error(
                "the events of the path %s fell %g s behind on the camera %s; some are left out",
                path->document.name, most_late, run->camera);
        }
        run->has_skipped = true;
        run->passage = passage_from(&run->plan->playback, now);
        return;
    }
    const struct path_event *on_key = passage_event(&run->passage);
    name_copy(event.camera, run->camera);
    name_copy(event.name, on_key->name);
    name_copy(event.path, path->document.name);
    event.data = on_key->data;
    put_event(scheduler, &event);
    passage_step(&run->passage);
}

static int compare_cues(const void *a, const void *b) {
    const struct event *first = *(const struct event *const *)a;
    const struct event *second = *(const struct event *const *)b;
    if (first->time != second->time) {
        return first->time < second->time ? -1 : 1;
    }
    return first->id < second->id ? -1 : 1;
}

/* Returns the time of the next. */
static double fire_due(struct scheduler *scheduler, double now) {
    struct world *world = scheduler->world;
    const struct document **cues = world_list(world, DOCUMENT_CUE);
    qsort(cues, world_count(world, DOCUMENT_CUE), sizeof(void *), compare_cues);
    const struct document **next_cue = cues;
    size_t most_bytes = world_parts(world, DOCUMENT_EVENT) + FIRING_MAX_BYTES;
    struct upcoming upcoming = find_upcoming(scheduler, next_cue);
    for (int fired = 0; upcoming.time <= now; fired++) {
        if (fired == FIRING_MAX_EVENTS || world_parts(world, DOCUMENT_EVENT) > most_bytes) {
            scheduler->rests_until = now + rest_seconds;
            break;
        }
        if (upcoming.run) {
            fire_run(scheduler, upcoming.run, now);
        } else if (upcoming.cue) {
            put_event(scheduler, upcoming.cue);
            world_remove(world, DOCUMENT_CUE, upcoming.cue->document.name);
            next_cue++;
        }
        upcoming = find_upcoming(scheduler, next_cue);
    }
    free(cues);
    return upcoming.time;
}

static void destroy_finished_runs(struct scheduler *scheduler) {
    list_for_each_safe (link, &scheduler->runs) {
        struct run *run = CONTAINER_OF(link, struct run, link);
        if (isinf(run_time(run))) {
            destroy_run(run);
        }
    }
}

/* A commit fails only in a daemon that has lost the lead, and is about to lose its scheduler. */
static void run_due(struct scheduler *scheduler, double now) {
    struct world *world = scheduler->world;
    scheduler->due = INFINITY;
    if (event_log_needs_trimming(scheduler->log)) {
        world_begin(world, now);
        event_log_trim(scheduler->log);
        world_commit(world);
    }
    world_begin(world, now);
    double next = fire_due(scheduler, now);
    if (!world_commit(world)) {
        scheduler->rests_until = now + rest_seconds;
    }
    destroy_finished_runs(scheduler);
    saver_hurry(scheduler->services->saver);
    wake_at(scheduler, next);
}

static void on_alarm(void *context) {
    struct scheduler *scheduler = context;
    run_due(scheduler, clock_now(scheduler->services->runtime->clock));
}

void scheduler_catch_up(struct scheduler *scheduler, double now) {
    if (!scheduler) {
        return;
    }
    if (scheduler->due <= now) {
        run_due(scheduler, now);
    }
    events_flush(scheduler->services->events);
}

/* The time of the last event that the camera's paths sent before this daemon took over. */
static double find_last_sent(const struct event_log *log, const char *camera) {
    for (size_t i = event_log_count(log); i-- > 0;) {
        const struct event *event = event_log_at(log, i);
        if ((event->path[0] || event_is_dropped(event)) && strcmp(event->camera, camera) == 0) {
            return event->time;
        }
    }
    return 0;
}

struct scheduler *scheduler_create(struct services *services) {
    struct runtime *runtime = services->runtime;
    struct scheduler *scheduler = must_alloc(sizeof *scheduler);
    scheduler->services = services;
    scheduler->world = runtime->world;
    scheduler->log = events_log(services->events);
    scheduler->alarm = alarm_create(runtime->loop, runtime->clock, on_alarm, scheduler);
    scheduler->due = INFINITY;
    list_init(&scheduler->runs);
    scheduler->observer.committed = on_commit;
    world_observe(runtime->world, &scheduler->observer);

    double now = clock_now(runtime->clock);
    const struct document **cameras = world_list(runtime->world, DOCUMENT_CAMERA);
    for (const struct document **document = cameras; *document; document++) {
        const struct camera *camera = (const struct camera *)*document;
        if (has_events(camera->plan)) {
            double unsent = nextafter(find_last_sent(scheduler->log, (*document)->name), INFINITY);
            /* A second short of the limit, so that they are still in time when they are sent. */
            begin_run(scheduler, camera, fmax(unsent, now - most_late + 1));
        }
    }
    free(cameras);
    wake_at(scheduler, now);
    return scheduler;
}

void scheduler_destroy(struct scheduler *scheduler) {
    if (!scheduler) {
        return;
    }
    for (struct list *link; (link = list_pop(&scheduler->runs));) {
        destroy_run(CONTAINER_OF(link, struct run, link));
    }
    list_remove(&scheduler->observer.link);
    alarm_destroy(scheduler->alarm);
    free(scheduler);
}

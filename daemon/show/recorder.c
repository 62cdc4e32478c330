#include "daemon/show/recorder.h"

#include <stdio.h>
#include <stdlib.h>

#include "daemon/api/call.h"
#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/codec/clip.h"
#include "daemon/codec/path.h"
#include "daemon/model/motion/motion.h"
#include "daemon/show/fitter.h"
#include "protocol/base/alloc.h"

static const double clip_seconds = 1;
/* Of a faster tracker, the last sample in each such share of a second is kept. */
static const double most_rate = 120;

/* A recording that is running or being stored. */
struct take {
    struct recorder *recorder;
    const struct recording *recording; /* retained */
    struct clip_writer writer;
    struct {
        bool is_set;
        double time;
        enum arrival arrival;
        struct shot shot;
    } latest; /* not written yet, since a later one may replace it */
    struct fitter *fitter;
    struct list link;
};

struct recorder {
    struct runtime *runtime;
    struct world_observer observer;
    struct timer *timer;
    struct list takes;
};

static void write_latest(struct take *take) {
    if (take->latest.is_set) {
        clip_write(&take->writer, take->latest.time, take->latest.arrival, &take->latest.shot);
        take->latest.is_set = false;
    }
}

static void sample(struct take *take, const struct shot *shot, enum arrival arrival, double now) {
    double time = now - take->recording->start;
    if (floor(time * most_rate) != floor(take->latest.time * most_rate) || take->latest.time == 0) {
        write_latest(take);
    }
    if (!take->latest.is_set || arrival == ARRIVAL_CUT) {
        take->latest.arrival = arrival;
    }
    take->latest.is_set = true;
    take->latest.time = time;
    take->latest.shot = *shot;
}

static struct take *find_take(struct recorder *recorder, const char *camera) {
    list_for_each (link, &recorder->takes) {
        struct take *take = CONTAINER_OF(link, struct take, link);
        if (strcmp(take->recording->document.name, camera) == 0) {
            return take;
        }
    }
    return NULL;
}

static void drop_take(struct take *take) {
    fitter_cancel(take->fitter);
    document_release(&take->recording->document);
    buffer_finish(&take->writer.rows);
    list_remove(&take->link);
    free(take);
}

static const struct camera *camera_of(const struct world *world,
                                      const struct recording *recording) {
    return (const void *)world_find(world, DOCUMENT_CAMERA, recording->document.name);
}

/* Nobody knows what the camera did while no daemon ran it, so a take is taken up with a cut. */
static void add_take(struct recorder *recorder, const struct recording *recording, double now) {
    struct take *take = must_alloc(sizeof *take);
    take->recorder = recorder;
    take->recording = (const struct recording *)document_retain(&recording->document);
    list_append(&recorder->takes, &take->link);
    const struct camera *stored = camera_of(recorder->runtime->world, recording);
    if (stored && recording->state == RECORDING_RUNNING) {
        struct camera *camera = camera_copy(stored);
        camera_advance(camera, now);
        sample(take, &camera->shot, ARRIVAL_CUT, now);
        document_release(&camera->document);
    }
}

/* `recording` is NULL if it is gone. */
static void track(struct recorder *recorder, const char *name, const struct recording *recording,
                  double now) {
    struct take *take = find_take(recorder, name);
    bool is_open = recording &&
                   (recording->state == RECORDING_RUNNING || recording->state == RECORDING_STORING);
    if (take && is_open && take->recording->id == recording->id) {
        document_retain(&recording->document);
        document_release(&take->recording->document);
        take->recording = recording;
    } else {
        if (take) {
            drop_take(take);
        }
        if (is_open) {
            add_take(recorder, recording, now);
        }
    }
    timer_once(recorder->timer, 0);
}

static void note_camera(struct recorder *recorder, const struct change *change, double now) {
    const struct camera *before = (const struct camera *)change->before;
    const struct camera *after = (const struct camera *)change->after;
    const char *name = change_subject(change)->name;
    if (!after && world_find(recorder->runtime->world, DOCUMENT_RECORDING, name)) {
        timer_once(recorder->timer, 0);
    }
    struct take *take = find_take(recorder, name);
    if (!take || take->recording->state != RECORDING_RUNNING || !before || !after ||
        (after->plan == before->plan && shot_equal(&after->shot, &before->shot))) {
        return;
    }
    enum arrival arrival = camera_is_moving(before) ? ARRIVAL_MOTION : ARRIVAL_WRITE;
    sample(take, &after->shot, after->cut ? ARRIVAL_CUT : arrival, now);
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct recorder *recorder = CONTAINER_OF(observer, struct recorder, observer);
    const struct change *end = commit->changes + commit->count;
    for (const struct change *change = commit->changes; change < end; change++) {
        const struct document *subject = change_subject(change);
        if (subject->kind == DOCUMENT_CAMERA) {
            note_camera(recorder, change, commit->time);
        } else if (subject->kind == DOCUMENT_RECORDING) {
            track(recorder, subject->name, (const struct recording *)change->after, commit->time);
        }
    }
}

/* Why a running take must end now, or NULL. */
static const char *reason_to_end(const struct world *world, const struct recording *recording,
                                 double now) {
    if (!camera_of(world, recording)) {
        return "its camera was deleted";
    }
    if (now >= recording->start + recording->seconds) {
        return "its time was up";
    }
    return world_parts(world, DOCUMENT_CLIP) >= CLIPS_MAX_BYTES ? "the room for samples was full"
                                                                : NULL;
}

static void flush_take(struct world *world, struct take *take, double now) {
    const struct recording *recording = take->recording;
    write_latest(take);
    char *rows = clip_take(&take->writer);
    if (rows) {
        clips_add(world, recording->id, rows);
    }
    const char *reason =
        recording->state == RECORDING_RUNNING ? reason_to_end(world, recording, now) : NULL;
    if (reason) {
        struct recording *ended = recording_copy(recording);
        ended->state = RECORDING_STORING;
        ended->seconds = fmin(recording->seconds, fmax(now - recording->start, 0));
        snprintf(ended->warning, sizeof ended->warning, "the recording ended by itself: %s",
                 reason);
        log_info("the recording of the camera %s has ended: %s", recording->document.name, reason);
        world_put(world, &ended->document);
    }
}

static void forget_deleted_cameras(struct world *world) {
    const struct document **documents = world_list(world, DOCUMENT_RECORDING);
    for (const struct document **document = documents; *document; document++) {
        const struct recording *recording = (const struct recording *)*document;
        if (!recording_has_clips(recording) && !camera_of(world, recording)) {
            world_remove(world, DOCUMENT_RECORDING, recording->document.name);
        }
    }
    free(documents);
}

void recorder_flush(struct recorder *recorder) {
    if (!recorder) {
        return;
    }
    struct world *world = recorder->runtime->world;
    double now = clock_now(recorder->runtime->clock);
    world_begin(world, now);
    list_for_each (link, &recorder->takes) {
        flush_take(world, CONTAINER_OF(link, struct take, link), now);
    }
    forget_deleted_cameras(world);
    world_commit(world);
}

/* Takes over the reference to `path`, which may be NULL. A path that is replaced keeps its label.
 */
static bool put_path(struct world *world, struct path *path, struct problem *problem) {
    if (!path) {
        return problem_set(problem, PROBLEM_CONFLICT, NULL, "it has no samples that can be used");
    }
    const struct document *replaced = world_find(world, DOCUMENT_PATH, path->document.name);
    path->document.label = must_copy_text(replaced ? replaced->label : NULL);
    struct call call = {.world = world};
    bool is_put = call_put(&call, &path->document);
    *problem = call.problem;
    return is_put;
}

static void on_fitted(void *context, struct path *path, const struct simplification *result) {
    struct take *take = context;
    struct runtime *runtime = take->recorder->runtime;
    struct recording *recording = recording_copy(take->recording);
    struct problem problem;
    take->fitter = NULL;
    recording->key_count = path ? path->key_count : 0;
    world_begin(runtime->world, clock_now(runtime->clock));
    if (put_path(runtime->world, path, &problem)) {
        if (result->tolerance.angle > recording->tolerance.angle) {
            snprintf(recording->warning, sizeof recording->warning,
                     "the tolerance was made %g times as wide, since a path holds %d keys; smooth "
                     "helps against a tracker's noise",
                     result->tolerance.angle / recording->tolerance.angle, PATH_MAX_KEYS);
        }
        recording->state = RECORDING_STORED;
        recording->tolerance = result->tolerance;
        recording->deviation = result->deviation;
        clips_remove(runtime->world, recording->id);
    } else {
        recording->state = RECORDING_FAILED;
        snprintf(recording->warning, sizeof recording->warning,
                 "the recording is kept, but cannot be stored: %.300s", problem.detail);
        log_warning("the camera %s: %s", recording->document.name, recording->warning);
    }
    world_put(runtime->world, &recording->document);
    world_commit(runtime->world);
}

static void on_timer(void *context) {
    struct recorder *recorder = context;
    struct runtime *runtime = recorder->runtime;
    recorder_flush(recorder);
    list_for_each (link, &recorder->takes) {
        struct take *take = CONTAINER_OF(link, struct take, link);
        if (take->recording->state == RECORDING_STORING && !take->fitter) {
            take->fitter =
                fitter_start(runtime->loop, runtime->world, take->recording, on_fitted, take);
        }
    }
    if (!list_is_empty(&recorder->takes)) {
        timer_once(recorder->timer, clip_seconds);
    }
}

struct recorder *recorder_create(struct runtime *runtime) {
    struct recorder *recorder = must_alloc(sizeof *recorder);
    recorder->runtime = runtime;
    recorder->timer = timer_new(runtime->loop, on_timer, recorder);
    list_init(&recorder->takes);
    recorder->observer.committed = on_commit;
    world_observe(runtime->world, &recorder->observer);
    const struct document **recordings = world_list(runtime->world, DOCUMENT_RECORDING);
    for (const struct document **at = recordings; *at; at++) {
        track(recorder, (*at)->name, (const struct recording *)*at, clock_now(runtime->clock));
    }
    free(recordings);
    return recorder;
}

void recorder_destroy(struct recorder *recorder) {
    if (!recorder) {
        return;
    }
    list_for_each_safe (link, &recorder->takes) {
        drop_take(CONTAINER_OF(link, struct take, link));
    }
    list_remove(&recorder->observer.link);
    timer_destroy(recorder->timer);
    free(recorder);
}

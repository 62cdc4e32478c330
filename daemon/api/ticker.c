#include "daemon/api/ticker.h"

#include <stdlib.h>

#include "daemon/api/runtime.h"
#include "daemon/base/timer.h"
#include "daemon/model/motion/forecast.h"
#include "daemon/model/motion/motion.h"
#include "protocol/base/alloc.h"
#include "protocol/base/map.h"

/* Between ticks, ends that lie closer together than this are dealt with as one. */
static const double event_spacing = 0.002;

/* A camera that moves, or has something that will end. */
struct entry {
    const struct camera *camera; /* the world's present version */
    struct list moving;          /* in no list if it stands still */
    struct list ending;          /* in no list if nothing will end */
};

struct ticker {
    struct runtime *runtime;
    struct world_observer observer;
    struct alarm *alarm;
    double alarm_time; /* INFINITY if it is not set */

    struct map entries; /* by name */
    struct list moving, ending;

    double next_tick;  /* INFINITY while nothing moves */
    double next_event; /* nothing ends before this */
};

static void schedule(struct ticker *ticker, double now) {
    if (list_is_empty(&ticker->moving)) {
        ticker->next_tick = INFINITY;
    } else if (isinf(ticker->next_tick)) {
        ticker->next_tick = tick_after(now, ticker->runtime->rate);
    }
    if (list_is_empty(&ticker->ending)) {
        ticker->next_event = INFINITY;
    }
    double time = fmin(ticker->next_tick, ticker->next_event);
    if (time == ticker->alarm_time) {
        return;
    }
    ticker->alarm_time = time;
    if (isinf(time)) {
        alarm_stop(ticker->alarm);
    } else {
        alarm_set(ticker->alarm, time);
    }
}

static void set_membership(struct list *head, struct list *link, bool is_member) {
    if (!is_member) {
        list_remove(link);
    } else if (list_is_empty(link)) {
        list_append(head, link);
    }
}

/* `camera` is NULL if it was deleted. */
static void track(struct ticker *ticker, const char *name, const struct camera *camera) {
    bool moves = camera && camera_is_moving(camera);
    double event = camera ? camera_next_event(camera) : INFINITY;
    bool is_needed = moves || isfinite(event);
    struct entry *entry = map_get(&ticker->entries, name);
    if (!entry && !is_needed) {
        return;
    }
    if (!entry) {
        entry = must_alloc(sizeof *entry);
        list_init(&entry->moving);
        list_init(&entry->ending);
        map_put(&ticker->entries, name, entry);
    }
    entry->camera = camera;
    set_membership(&ticker->moving, &entry->moving, moves);
    set_membership(&ticker->ending, &entry->ending, isfinite(event));
    ticker->next_event = fmin(ticker->next_event, event);
    if (!is_needed) {
        free(map_remove(&ticker->entries, name));
    }
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct ticker *ticker = CONTAINER_OF(observer, struct ticker, observer);
    for (size_t i = 0; i < commit->count; i++) {
        const struct document *subject = change_subject(&commit->changes[i]);
        if (subject->kind == DOCUMENT_CAMERA) {
            track(ticker, subject->name, (const struct camera *)commit->changes[i].after);
        }
    }
    schedule(ticker, commit->time);
}

/* Advances the cameras that have something to end, but not those that a tick has just advanced. */
static void end_what_is_over(struct ticker *ticker, double now, bool has_ticked) {
    double next = INFINITY;
    list_for_each (link, &ticker->ending) {
        const struct entry *entry = CONTAINER_OF(link, struct entry, ending);
        double event = camera_next_event(entry->camera);
        if (event <= now && !(has_ticked && camera_is_moving(entry->camera))) {
            motion_advance(ticker->runtime->world, entry->camera, now);
        }
        next = fmin(next, event);
    }
    /* What was over counts too: the commit may fail, and it must then be tried again. */
    ticker->next_event = fmax(next, now + event_spacing);
}

/* What is due happens at the time for which it was foretold, however late the alarm rang. But time
 * never goes back, and a daemon that stood still must not act in the past. */
static void advance(struct ticker *ticker, double due, double now, bool ticks) {
    struct world *world = ticker->runtime->world;
    double time = fmax(fmax(due, now - 1 / ticker->runtime->rate), fmin(world_time(world), now));
    /* Until the transaction ends, the world keeps the versions that the entries point to. */
    world_begin(world, time);
    if (ticks) {
        ticker->runtime->metrics.ticks++;
        list_for_each (link, &ticker->moving) {
            motion_advance(world, CONTAINER_OF(link, struct entry, moving)->camera, time);
        }
    }
    if (time >= ticker->next_event) {
        end_what_is_over(ticker, time, ticks);
    }
    world_commit(world);
}

static void on_alarm(void *context) {
    struct ticker *ticker = context;
    double rate = ticker->runtime->rate;
    double now = clock_now(ticker->runtime->clock);
    double last_tick = tick_at_or_before(now, rate);
    ticker->alarm_time = INFINITY;
    if (ticker->next_event <= now && (ticker->next_tick > now || ticker->next_event < last_tick)) {
        advance(ticker, ticker->next_event, now, false);
    }
    if (ticker->next_tick <= now) {
        double missed = round((last_tick - ticker->next_tick) * rate);
        ticker->runtime->metrics.missed_ticks += (uint64_t)missed;
        ticker->next_tick = tick_after(now, rate);
        advance(ticker, last_tick, now, true);
    }
    schedule(ticker, now);
}

struct ticker *ticker_create(struct runtime *runtime) {
    struct ticker *ticker = must_alloc(sizeof *ticker);
    ticker->runtime = runtime;
    ticker->alarm = alarm_create(runtime->loop, runtime->clock, on_alarm, ticker);
    ticker->alarm_time = INFINITY;
    ticker->next_tick = INFINITY;
    ticker->next_event = INFINITY;
    list_init(&ticker->moving);
    list_init(&ticker->ending);
    ticker->observer.committed = on_commit;
    world_observe(runtime->world, &ticker->observer);

    const struct document **cameras = world_list(runtime->world, DOCUMENT_CAMERA);
    for (const struct document **camera = cameras; *camera; camera++) {
        track(ticker, (*camera)->name, (const struct camera *)*camera);
    }
    free(cameras);
    schedule(ticker, clock_now(runtime->clock));
    return ticker;
}

void ticker_destroy(struct ticker *ticker) {
    if (!ticker) {
        return;
    }
    list_remove(&ticker->observer.link);
    alarm_destroy(ticker->alarm);
    map_finish(&ticker->entries, free);
    free(ticker);
}

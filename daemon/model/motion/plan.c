#include "daemon/model/motion/plan.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

/* How long a drive goes on after it was last renewed. */
static const double drive_seconds = 0.5;

/* A motion ends at a time that the clock can show, and that a future can carry exactly. */
static double whole_microseconds(double time) {
    return round(time * 1e6) / 1e6;
}

static struct plan *plan_create(enum motion_type type, double start, double seconds,
                                const struct shot *target) {
    struct plan *plan = must_alloc(sizeof *plan);
    plan->references = 1;
    plan->type = type;
    plan->start = start;
    plan->end = whole_microseconds(start + seconds);
    plan->target = *target;
    return plan;
}

struct plan *plan_transition(const struct shot *from, const struct shot *to,
                             const struct transition *transition, const struct limits *limits,
                             double now) {
    struct plan *plan = plan_create(MOTION_TRANSITION, now, transition->duration, to);
    plan->transition = *transition;
    plan->tween = tween_between(from, to, limits);
    return plan;
}

static struct shot shot_on_path(const struct path *path, double time, const struct limits *limits) {
    enum anchor anchor;
    struct shot shot = path_at(path, time, &anchor).shot;
    if (!shot_is_valid(&shot)) {
        shot = path->keys[0].shot;
    }
    return limits_clamp(limits, &shot, shot.pose.angles, anchor);
}

struct plan *plan_playback(const struct shot *from, const struct playback *playback,
                           const struct transition *transition, const struct limits *limits) {
    const struct path *path = playback->path;
    if (globe_is_set(&limits->globe) && !globe_equal(&limits->globe, &path->globe)) {
        path = path_on_globe(path, &limits->globe);
    } else {
        document_retain(&path->document);
    }
    bool ends = !path->loop && playback->rate != 0;
    double last = playback->rate > 0 ? path->duration : 0;
    struct shot target = shot_on_path(path, ends ? last : playback->at, limits);
    struct plan *plan =
        plan_create(MOTION_PATH, playback->start - transition->duration, INFINITY, &target);
    if (ends) {
        plan->end = whole_microseconds(playback->start + (last - playback->at) / playback->rate);
    }
    plan->playback = *playback;
    plan->playback.path = path;
    plan->transition = *transition;
    if (transition->duration > 0) {
        struct shot entry = shot_on_path(path, playback->at, limits);
        plan->tween = tween_between(from, &entry, limits);
    }
    return plan;
}

struct plan *plan_drive(const struct shot *from, const struct move *rates,
                        const struct limits *limits, double now) {
    struct shot target = move_sustain(rates, drive_seconds, from, limits);
    struct plan *plan = plan_create(MOTION_DRIVE, now, drive_seconds, &target);
    plan->drive.origin = *from;
    plan->drive.rates = *rates;
    return plan;
}

struct plan *plan_smoothing(const struct damper *damper, double now) {
    struct plan *plan =
        plan_create(MOTION_SMOOTHING, now, damper_settling_time(damper), &damper->target);
    plan->damper = *damper;
    return plan;
}

const struct plan *plan_retain(const struct plan *plan) {
    if (plan) {
        ((struct plan *)plan)->references++;
    }
    return plan;
}

void plan_release(const struct plan *plan) {
    struct plan *owned = (struct plan *)plan;
    if (!owned || --owned->references > 0) {
        return;
    }
    if (owned->playback.path) {
        document_release(&owned->playback.path->document);
    }
    free(owned);
}

double playback_position(const struct playback *playback, double now) {
    double played = fmax(now - playback->start, 0) * playback->rate;
    return path_position(playback->path, playback->at + played);
}

static struct moment unlimited_at(const struct plan *plan, const struct limits *limits, double now,
                                  enum anchor *anchor) {
    double elapsed = fmax(now - plan->start, 0);
    if (plan->type == MOTION_DRIVE) {
        return (struct moment){
            .shot = move_sustain(&plan->drive.rates, elapsed, &plan->drive.origin, limits)};
    }
    if (plan->type == MOTION_SMOOTHING) {
        return (struct moment){.shot = damper_after(&plan->damper, elapsed, limits).shown};
    }
    if (plan->type == MOTION_PATH &&
        (plan->transition.duration == 0 || now >= plan->playback.start)) {
        return path_at(plan->playback.path, playback_position(&plan->playback, now), anchor);
    }
    *anchor = tween_anchor(&plan->tween);
    double time = elapsed / plan->transition.duration;
    return tween_at(&plan->tween, easing_progress(&plan->transition.easing, time));
}

struct moment plan_at(const struct plan *plan, const struct limits *limits, double now) {
    if (now >= plan->end) {
        return (struct moment){.shot = plan_destination(plan, limits)};
    }
    enum anchor anchor = ANCHOR_CENTER;
    struct moment moment = unlimited_at(plan, limits, now, &anchor);
    struct shot clamped = limits_clamp(limits, &moment.shot, moment.shot.pose.angles, anchor);
    /* On the way to a parallel projection the field of view is only a means to keep the size. */
    if (moment.dolly > 0) {
        clamped.projection = moment.shot.projection;
    }
    moment.shot = clamped;
    return moment;
}

/* By equal factors in equal steps, as the distance changes. */
double plan_dolly_left(const struct plan *plan, double now) {
    double elapsed = fmax(now - plan->start, 0);
    if (plan->dolly == 0 || elapsed >= plan->transition.duration) {
        return 0;
    }
    double progress =
        easing_progress(&plan->transition.easing, elapsed / plan->transition.duration);
    return fmax(pow(1 + plan->dolly, 1 - progress) - 1, 0);
}

struct shot plan_destination(const struct plan *plan, const struct limits *limits) {
    /* Limits that came on the way hold the end about the same point as they held the steps. */
    enum anchor anchor = ANCHOR_CENTER;
    if (plan->type == MOTION_TRANSITION) {
        anchor = tween_anchor(&plan->tween);
    } else if (plan->type == MOTION_PATH && limits_are_set(limits)) {
        const struct playback *playback = &plan->playback;
        double time = isfinite(plan->end) ? plan->end : playback->start;
        path_at(playback->path, playback_position(playback, time), &anchor);
    }
    return limits_clamp(limits, &plan->target, plan->target.pose.angles, anchor);
}

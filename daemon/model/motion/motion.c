#include "daemon/model/motion/motion.h"

#include <stdlib.h>

#include "protocol/geometry/scalar.h"

static struct motion describe(const struct plan *plan) {
    struct motion motion = {
        .type = plan->type, .start = plan->start, .duration = plan->transition.duration};
    if (plan->type == MOTION_PATH) {
        const struct playback *playback = &plan->playback;
        name_copy(motion.path, playback->path->document.name);
        motion.start = playback->start;
        motion.duration = playback->path->duration;
        motion.at = playback->at;
        motion.rate = playback->rate;
        motion.loop = playback->path->loop;
    }
    return motion;
}

/* Takes over the reference to `plan`, which may be NULL. */
static void set_plan(struct camera *camera, const struct plan *plan) {
    plan_release(camera->plan);
    camera->plan = plan;
    camera->motion = plan ? describe(plan) : (struct motion){0};
    camera->is_paused = false;
    camera->dolly = plan ? plan->dolly : 0;
}

static bool runs(const struct camera *camera, enum motion_type type) {
    return camera->plan && camera->plan->type == type;
}

/* A receded eye jumps where the projection becomes parallel, though the picture hardly changes. A
 * path that crosses barred yaws is held at one limit and then at the other. */
static bool step_jumps(const struct camera *camera, const struct shot *next) {
    const struct globe *globe = &camera->limits.globe;
    const struct shot *shot = &camera->shot;
    return projection_is_parallel(&next->projection) != projection_is_parallel(&shot->projection) ||
           (runs(camera, MOTION_PATH) &&
            limits_are_opposite_yaws(&camera->limits, globe_angles(globe, &shot->pose).yaw,
                                     globe_angles(globe, &next->pose).yaw));
}

void camera_advance(struct camera *camera, double now) {
    if (camera->lock.expires != 0 && !lock_is_held(&camera->lock, now)) {
        camera->lock = (struct lock){0};
    }
    turns_advance(&camera->turns, camera->turn_seconds, now);
    const struct plan *plan = camera->plan;
    if (!plan || camera->is_paused) {
        return;
    }
    struct moment moment = plan_at(plan, &camera->limits, now);
    struct shot shot = moment_shot(&moment);
    if (shot_is_valid(&shot)) {
        camera->cut |= step_jumps(camera, &shot);
        camera->shot = shot;
        camera->dolly = (1 + moment.dolly) * (1 + plan_dolly_left(plan, now)) - 1;
    }
    if (camera->clock.follows_path && plan->type == MOTION_PATH) {
        camera->clock.at = playback_position(&plan->playback, now);
    }
    if (now >= plan->end) {
        camera->completed_rev = camera->motion_rev;
        set_plan(camera, NULL);
    } else if (plan->type == MOTION_PATH) {
        camera->is_paused = plan->playback.rate == 0 && now >= plan->playback.start;
    }
}

/* Whether the eye has receded on the way to or from a parallel projection. */
static bool find_dolly(const struct camera *camera, double now, struct moment *moment) {
    if (!runs(camera, MOTION_TRANSITION) && !runs(camera, MOTION_PATH)) {
        return false;
    }
    *moment = plan_at(camera->plan, &camera->limits, now);
    return moment->dolly > 0 && shot_is_valid(&moment->shot);
}

/* The shot that stays if the motion ends here. A near plane that has followed a receding eye goes
 * back, or it would hide the scene once the camera comes close again. An eye that has receded past
 * the limits comes back too, with the lens that shows the center at the same size. */
static struct shot resting_shot(const struct camera *camera, double now) {
    struct shot shot = camera->shot;
    struct moment moment;
    if (find_dolly(camera, now, &moment)) {
        shot.projection.near = moment.shot.projection.near;
        struct shot allowed = limits_clamp(&camera->limits, &shot, shot.pose.angles, ANCHOR_CENTER);
        if (!shot_equal(&allowed, &shot)) {
            shot = limits_clamp(&camera->limits, &moment.shot, shot.pose.angles, ANCHOR_CENTER);
        }
    }
    return shot_is_valid(&shot) ? shot : camera->shot;
}

static bool is_smoothed(const struct camera *camera, const struct approach *approach) {
    return approach->is_live && camera->smoothing > 0 && !approach->is_cut &&
           approach->transition.duration == 0;
}

struct shot camera_base_shot(const struct camera *camera, const struct approach *approach,
                             double now) {
    struct moment moment;
    if (is_smoothed(camera, approach) && runs(camera, MOTION_SMOOTHING)) {
        return plan_destination(camera->plan, &camera->limits);
    }
    if (approach->transition.duration > 0 && find_dolly(camera, now, &moment)) {
        return moment.shot;
    }
    return resting_shot(camera, now);
}

/* A stream of input is one motion to those who watch, so it keeps its start. */
static void renew(struct camera *camera, const struct plan *plan) {
    double start = runs(camera, plan->type) ? camera->motion.start : plan->start;
    set_plan(camera, plan);
    camera->motion.start = start;
}

static void follow(struct camera *camera, const struct shot *target, double now) {
    const struct plan *plan = camera->plan;
    struct damper damper = damper_at(&camera->shot);
    if (runs(camera, MOTION_SMOOTHING)) {
        if (shot_equal(target, &plan->target)) {
            return;
        }
        damper = damper_after(&plan->damper, fmax(now - plan->start, 0), &camera->limits);
    }
    damper_aim(&damper, target, camera->smoothing);
    renew(camera, plan_smoothing(&damper, now));
}

void camera_go(struct camera *camera, const struct shot *target, const struct approach *approach,
               double now) {
    bool is_there = shot_equal(target, &camera->shot);
    if (!is_there || camera->plan) {
        camera->preset[0] = '\0';
    }
    if (!is_there && approach->transition.duration > 0) {
        struct plan *plan =
            plan_transition(&camera->shot, target, &approach->transition, &camera->limits, now);
        plan->dolly = camera->dolly;
        set_plan(camera, plan);
    } else if (is_smoothed(camera, approach) && (!is_there || runs(camera, MOTION_SMOOTHING))) {
        follow(camera, target, now);
    } else {
        set_plan(camera, NULL);
        camera->shot = *target;
    }
    camera->cut |= approach->is_cut;
}

void camera_stop(struct camera *camera, double now) {
    struct shot shot = resting_shot(camera, now);
    bool jumps = !vec3_equal(shot.pose.eye, camera->shot.pose.eye);
    camera_go(camera, &shot, &(struct approach){.is_cut = jumps}, now);
}

void camera_wake(struct camera *camera, double now) {
    if (camera->idle.mover == MOVER_IDLE) {
        camera->idle.mover = MOVER_OPERATOR;
        camera_stop(camera, now);
    }
}

bool camera_drive(struct camera *camera, const struct move *rates, double now) {
    /* A joystick at rest ends its own drive, but must not keep stopping a tour. */
    if (move_is_at_rest(rates)) {
        if (runs(camera, MOTION_DRIVE)) {
            camera_stop(camera, now);
        }
        return true;
    }
    struct shot shot = resting_shot(camera, now);
    camera->cut |= !vec3_equal(shot.pose.eye, camera->shot.pose.eye);
    camera->shot = shot;
    camera->preset[0] = '\0';
    renew(camera, plan_drive(&camera->shot, rates, &camera->limits, now));
    if (!shot_is_valid(&camera->plan->target)) {
        set_plan(camera, NULL);
    }
    return camera->plan != NULL;
}

static bool shots_look_alike(const struct shot *a, const struct shot *b) {
    return pacing_estimate(a, b) <= GEOMETRY_TOLERANCE * a->pose.distance;
}

bool camera_is_on_path(const struct camera *camera, const struct path *path, double at) {
    struct plan *pause = plan_playback(&camera->shot, &(struct playback){.path = path, .at = at},
                                       &(struct transition){0}, &camera->limits);
    struct moment moment = plan_at(pause, &camera->limits, 0);
    plan_release(pause);
    struct shot shot = moment_shot(&moment);
    return shot_is_valid(&shot) && shots_look_alike(&camera->shot, &shot);
}

void camera_play(struct camera *camera, const struct path *path, double at, double rate,
                 const struct transition *transition, double now) {
    struct playback playback = {path, at, rate, now + transition->duration};
    struct shot before = camera->shot;
    camera->preset[0] = '\0';
    struct plan *plan = plan_playback(&before, &playback, transition, &camera->limits);
    plan->dolly = camera->dolly;
    set_plan(camera, plan);
    camera_advance(camera, now);
    camera->cut |= !shots_look_alike(&before, &camera->shot);
}

void camera_resume(struct camera *camera, const struct plan *plan) {
    set_plan(camera, plan);
}

bool camera_adopt_plan(struct camera *camera, const struct plan *plan, double time) {
    struct moment moment = plan_at(plan, &camera->limits, time);
    struct shot shot = moment_shot(&moment);
    if (!shot_is_valid(&shot) || !shots_look_alike(&camera->shot, &shot)) {
        return false;
    }
    camera->plan = plan_retain(plan);
    camera->is_paused =
        plan->type == MOTION_PATH && plan->playback.rate == 0 && time >= plan->playback.start;
    return true;
}

void camera_start_by(struct camera *camera, double now) {
    camera->clock.start = fmin(camera->clock.start, now);
    if (runs(camera, MOTION_PATH) && camera->plan->playback.start > now) {
        struct playback playback = camera->plan->playback;
        playback.start = now;
        set_plan(camera,
                 plan_playback(&camera->shot, &playback, &(struct transition){0}, &camera->limits));
    }
}

void camera_set_limits(struct camera *camera, const struct limits *limits) {
    if (limits_equal(limits, &camera->limits)) {
        return;
    }
    camera->limits = *limits;
    struct shot shot = limits_clamp(limits, &camera->shot, camera->shot.pose.angles, ANCHOR_CENTER);
    if (!shot_equal(&shot, &camera->shot)) {
        camera->shot = shot;
        camera->preset[0] = '\0';
    }
}

struct shot camera_stored_shot(const struct camera *camera) {
    if (!camera->plan || runs(camera, MOTION_DRIVE)) {
        return camera->shot;
    }
    struct shot destination = plan_destination(camera->plan, &camera->limits);
    return shot_is_valid(&destination) ? destination : camera->shot;
}

bool camera_is_moving(const struct camera *camera) {
    return camera->plan && !camera->is_paused;
}

double camera_next_event(const struct camera *camera) {
    double next = camera->plan ? camera->plan->end : INFINITY;
    if (camera->lock.expires != 0) {
        next = fmin(next, camera->lock.expires);
    }
    return camera->turns ? fmin(next, camera->turns->expires) : next;
}

static void put_step(struct world *world, const struct camera *camera, double now, bool resumes) {
    struct camera *next = camera_copy(camera);
    camera_advance(next, now);
    /* A stored camera is at its destination, so its shot does not tell whether it has moved. */
    next->cut |= resumes && camera_is_moving(camera) &&
                 !(next->is_paused && shot_equal(&next->shot, &camera->shot));
    bool only_moved = next->plan == camera->plan && next->lock.expires == camera->lock.expires &&
                      turns_equal(next->turns, camera->turns);
    if (only_moved && next->is_paused == camera->is_paused &&
        shot_equal(&next->shot, &camera->shot)) {
        document_release(&next->document);
        return;
    }
    next->document.transient = only_moved && !runs(next, MOTION_DRIVE);
    world_put(world, &next->document);
}

void motion_advance(struct world *world, const struct camera *camera, double now) {
    put_step(world, camera, now, false);
}

static void put_all_steps(struct world *world, double now, bool resumes) {
    const struct document **documents = world_list(world, DOCUMENT_CAMERA);
    for (const struct document **document = documents; *document; document++) {
        const struct camera *camera = (const struct camera *)*document;
        if (camera_is_moving(camera) || camera_next_event(camera) <= now) {
            put_step(world, camera, now, resumes);
        }
    }
    free(documents);
}

void motion_advance_all(struct world *world, double now) {
    put_all_steps(world, now, false);
}

void motion_resume_all(struct world *world, double now) {
    put_all_steps(world, now, true);
}

void motion_mark_jumps(struct world *world) {
    size_t count;
    const struct change *changes = world_changes(world, &count);
    for (size_t i = 0; i < count; i++) {
        if (!changes[i].before || !changes[i].after || changes[i].after->kind != DOCUMENT_CAMERA) {
            continue;
        }
        const struct camera *before = (const struct camera *)changes[i].before;
        /* Nobody has seen it yet. The next tick makes it the same as the leader's again. */
        struct camera *after = (struct camera *)changes[i].after;
        if (camera_is_moving(after) && !shot_equal(&before->shot, &after->shot)) {
            after->cut = true;
        }
    }
}

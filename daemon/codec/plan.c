#include "daemon/codec/plan.h"

#include "daemon/codec/motion.h"
#include "daemon/codec/shot.h"
#include "protocol/json/emit.h"

/* With no transition, a record has none. */
struct recorded_approach {
    struct shot from, to;
    struct transition transition;
    double dolly;
};

bool plan_has_approach(const struct document *document) {
    const struct camera *camera = (const struct camera *)document;
    const struct plan *plan = camera->plan;
    return camera->records_approach && plan && plan->transition.duration > 0 &&
           (plan->type == MOTION_TRANSITION || document->time < plan->playback.start);
}

static void emit_shot(struct buffer *out, const char *key, const struct shot *shot) {
    emit_object_begin(out, key);
    shot_emit_record(out, shot);
    emit_object_end(out);
}

static void emit_approach(struct buffer *out, const struct plan *plan) {
    const struct easing *easing = &plan->transition.easing;
    emit_object_begin(out, "approach");
    emit_shot(out, "from", &plan->tween.from);
    if (plan->type == MOTION_TRANSITION) {
        emit_shot(out, "to", &plan->target);
    }
    emit_object_begin(out, "transition");
    emit_number(out, "duration", plan->transition.duration);
    emit_numbers(out, "easing", (double[]){easing->x1, easing->y1, easing->x2, easing->y2}, 4);
    emit_object_end(out);
    emit_number(out, "recession", plan->dolly);
    emit_object_end(out);
}

void plan_emit(struct buffer *out, const struct camera *camera, enum record_form form) {
    bool has_approach = form != RECORD_BACKUP && plan_has_approach(&camera->document);
    if (form == RECORD_LIVE || camera->motion.type == MOTION_PATH || has_approach) {
        motion_emit(out, &camera->motion);
    }
    if (has_approach) {
        emit_approach(out, camera->plan);
    }
}

static bool read_shot(const struct reader *approach, const char *key, struct shot *shot) {
    struct reader given;
    return !read_member(approach, key) ||
           (read_object(approach, key, &given) && shot_read_record(&given, RECORD_STORED, shot));
}

static bool read_approach(const struct reader *record, struct recorded_approach *approach) {
    struct reader given;
    return read_object(record, "approach", &given) && read_shot(&given, "from", &approach->from) &&
           read_shot(&given, "to", &approach->to) &&
           transition_read(&given, &approach->transition) &&
           read_number(&given, "recession", &approach->dolly);
}

/* NULL if the record does not say enough. */
static struct plan *rebuild(const struct motion *motion, const struct recorded_approach *approach,
                            const struct world *world, const struct limits *limits) {
    struct plan *plan = NULL;
    if (motion->type == MOTION_TRANSITION && approach->transition.duration > 0) {
        plan = plan_transition(&approach->from, &approach->to, &approach->transition, limits,
                               motion->start);
    } else if (motion->type == MOTION_PATH) {
        const struct path *path = (const void *)world_find(world, DOCUMENT_PATH, motion->path);
        if (path) {
            struct playback playback = {path, path_position(path, motion->at), motion->rate,
                                        motion->start};
            plan = plan_playback(&approach->from, &playback, &approach->transition, limits);
        }
    }
    if (plan) {
        plan->dolly = approach->dolly;
    }
    return plan;
}

/* Most live records are one more step of the version before. That has the right plan even if the
 * path has been edited since the camera began to play it. */
static bool keep_plan(const struct world *world, struct camera *camera, double time) {
    const struct camera *before =
        (const void *)world_find(world, DOCUMENT_CAMERA, camera->document.name);
    return before && before->plan && motions_equal(&before->motion, &camera->motion) &&
           camera_adopt_plan(camera, before->plan, time);
}

bool plan_read(const struct reader *record, enum record_form form, const struct world *world,
               struct camera *camera) {
    struct motion motion;
    double time = json_number_value(read_member(record, "time"));
    if (!motion_read(record, &motion)) {
        return false;
    }
    camera->records_approach = read_member(record, "approach") != NULL;
    if (form == RECORD_LIVE) {
        camera->motion = motion;
        if (keep_plan(world, camera, time)) {
            return true;
        }
    }
    struct recorded_approach approach = {.from = camera->shot, .to = camera->shot};
    if (camera->records_approach && !read_approach(record, &approach)) {
        return false;
    }
    struct plan *plan = rebuild(&motion, &approach, world, &camera->limits);
    if (plan && form == RECORD_LIVE) {
        camera_adopt_plan(camera, plan, time);
        plan_release(plan);
    } else if (plan) {
        camera_resume(camera, plan);
    }
    return true;
}

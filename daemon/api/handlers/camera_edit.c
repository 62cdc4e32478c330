#include "daemon/api/handlers/camera_edit.h"

#include "daemon/api/services.h"
#include "daemon/codec/camera.h"
#include "daemon/codec/plan.h"
#include "daemon/codec/shot.h"
#include "daemon/model/motion/motion.h"
#include "daemon/show/visitors.h"
#include "protocol/json/emit.h"

/* `cancelled` is NULL unless the caller asked to wait. */
static bool answer(struct call *call, const struct camera *camera, const bool *cancelled) {
    call->rev = camera->document.rev;
    if (call->live) {
        return true;
    }
    emit_object_begin(call->out, NULL);
    camera_emit(call->out, camera, &call->options->conventions, call->options->aspect);
    if (shot_is_given(&call->body)) {
        struct shot written = camera_stored_shot(camera);
        shot_emit_warnings(call->out, &written);
    }
    if (cancelled) {
        emit_bool(call->out, "cancelled", *cancelled);
    }
    emit_object_end(call->out);
    return true;
}

bool camera_answer(struct call *call, const struct camera *camera) {
    return answer(call, camera, NULL);
}

/* The token is the revision that started the motion. */
static bool answer_when_over(struct call *call) {
    const struct camera *camera = (const void *)world_find(call->world, call->kind, call->name);
    if (!camera) {
        return problem_set(&call->problem, PROBLEM_NOT_FOUND, NULL,
                           "the camera %s was deleted before its motion ended", call->name);
    }
    if (camera->plan && camera->motion_rev == call->token) {
        call_defer(call, answer_when_over, call->token);
        return true;
    }
    bool cancelled = camera->completed_rev != call->token;
    return answer(call, camera, &cancelled);
}

bool call_holds_lock(const struct call *call, const struct lock *lock) {
    return lock_is_held(lock, call->now) && lock_has_key(lock, call->options->key);
}

bool cameras_admit(struct call *call, const struct document *camera) {
    const struct lock *lock = &((const struct camera *)camera)->lock;
    if (!lock_is_held(lock, call->now) || call_holds_lock(call, lock)) {
        return true;
    }
    return problem_set(&call->problem, PROBLEM_LOCKED, NULL,
                       "the camera %s is locked by %s for another %.0f s; %s, or take the lock "
                       "over with \"force\":true",
                       camera->name, lock->holder, ceil(lock->expires - call->now),
                       call->options->key ? "give the right ?key=" : "give its ?key=");
}

struct camera *camera_at_call(const struct call *call, const struct camera *current) {
    struct camera *camera = camera_copy(current);
    /* Subscribers hear only the last version of a batch, so that carries the cuts of the others. */
    camera->cut = current->cut && current->document.rev > world_rev(call->world);
    camera_advance(camera, call->now);
    return camera;
}

static void note_mover(const struct call *call, struct camera *camera) {
    bool is_visitor = call->role == ROLE_VISIT;
    if (idle_is_set(&camera->idle)) {
        camera->idle.mover = is_visitor ? MOVER_VISITOR : MOVER_OPERATOR;
    }
    if (is_visitor) {
        turns_touch(&camera->turns, visitor_name(call), camera->turn_seconds, call->now);
    }
}

/* `before` is the camera at the call's time, or NULL. Takes over the reference to `edited`. */
static bool put_and_answer(struct call *call, const struct camera *current,
                           const struct camera *before, struct camera *edited) {
    const bool *not_cancelled = call->options->wait ? &(bool){false} : NULL;
    if (before && camera_is_unchanged(edited, before)) {
        document_release(&edited->document);
        return answer(call, current, not_cancelled);
    }
    bool starts_motion = edited->plan && (!before || edited->plan != before->plan);
    if (before && camera_was_moved(edited, before)) {
        note_mover(call, edited);
    }
    camera_set_source(edited, call->client);
    edited->records_approach = call->services->runtime->format >= APPROACH_FORMAT;
    if (starts_motion) {
        edited->motion_rev = world_rev(call->world) + 1;
    }
    if (!call_put(call, &edited->document)) {
        return false;
    }
    if (starts_motion && call->options->wait) {
        call_defer(call, answer_when_over, edited->motion_rev);
        return true;
    }
    return answer(call, edited, not_cancelled);
}

bool camera_edit(struct call *call, const struct camera *current, camera_editor *editor) {
    if (current && !(visitors_admit(call, current) && cameras_admit(call, &current->document) &&
                     visitors_take_turns(call, current))) {
        return false;
    }
    struct camera *before = current ? camera_at_call(call, current) : NULL;
    struct camera *edited = before ? camera_copy(before) : camera_create(call->name);
    edited->cut = before && before->cut;
    bool done = editor(call, current, edited);
    if (done) {
        done = put_and_answer(call, current, before, edited);
    } else {
        document_release(&edited->document);
    }
    document_release(before ? &before->document : NULL);
    return done;
}

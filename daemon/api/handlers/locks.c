#include <errno.h>
#include <stdio.h>

#include "daemon/api/handlers/camera_edit.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/model/motion/motion.h"
#include "protocol/json/emit.h"

static const double default_seconds = 30;
/* A controller that vanishes must not lock the others out for the rest of the day. */
static const double most_seconds = 3600;

static const char *default_holder(const struct call *call) {
    const char *name = call->client ? call->client : call->peer ? call->peer->name : NULL;
    return name && *name && strlen(name) < LOCK_HOLDER_SIZE ? name : "an unnamed client";
}

/* Fills in `lock`, which starts as the camera's present one. */
static bool read_claim(struct call *call, const struct camera *camera, struct lock *lock) {
    const struct reader *body = &call->body;
    bool renews = call_holds_lock(call, lock);
    const char *holder = renews ? camera->lock.holder : default_holder(call);
    double seconds = default_seconds;
    bool force = false;
    if (!read_only(body, (const char *const[]){"seconds", "force", "holder", NULL}) ||
        !read_positive(body, "seconds", &seconds) ||
        !read_between(body, "seconds", 0, most_seconds, &seconds) ||
        !read_bool(body, "force", &force) || !read_string(body, "holder", &holder)) {
        return false;
    }
    if (!*holder || strlen(holder) >= LOCK_HOLDER_SIZE) {
        return read_refuse(body, PROBLEM_INVALID_VALUE, "holder", "must take 1 to %d bytes",
                           LOCK_HOLDER_SIZE - 1);
    }
    if (!force && !cameras_admit(call, &camera->document)) {
        return false;
    }
    if (!renews && !lock_draw_key(lock)) {
        return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL,
                           "the system gives no random bytes for a key: %s", strerror(errno));
    }
    snprintf(lock->holder, sizeof lock->holder, "%s", holder);
    lock->expires = call->now + seconds;
    return true;
}

static void put_lock(struct call *call, const struct camera *current, const struct lock *lock) {
    struct camera *camera = camera_at_call(call, current);
    camera->lock = *lock;
    camera_wake(camera, call->now);
    camera_set_source(camera, call->client);
    world_put(call->world, &camera->document);
    call->rev = camera->document.rev;
}

bool locks_take(struct call *call) {
    const struct camera *camera = call_subject(call);
    if (!camera) {
        return false;
    }
    struct lock lock = camera->lock;
    if (!read_claim(call, camera, &lock)) {
        return false;
    }
    put_lock(call, camera, &lock);
    emit_object_begin(call->out, NULL);
    emit_string(call->out, "key", lock.key);
    emit_string(call->out, "holder", lock.holder);
    emit_number(call->out, "expires", lock.expires);
    emit_object_end(call->out);
    return true;
}

bool locks_release(struct call *call) {
    const struct camera *camera = call_subject(call);
    bool force = false;
    if (!camera || !read_only(&call->body, (const char *const[]){"force", NULL}) ||
        !read_bool(&call->body, "force", &force) ||
        (!force && !cameras_admit(call, &camera->document))) {
        return false;
    }
    if (camera->lock.expires != 0) {
        put_lock(call, camera, &(struct lock){0});
    }
    call->status = 204;
    return true;
}

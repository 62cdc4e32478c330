#include "daemon/codec/motion.h"

#include <stdio.h>

#include "daemon/codec/limits.h"
#include "protocol/json/emit.h"

/* In the order of enum motion_type, from MOTION_TRANSITION on. */
static const char *const type_names[] = {"transition", "path", "drive", "smoothing", NULL};

/* How far an easing curve's control points may overshoot. */
static const double most_overshoot = 10;

static bool read_easing(const struct reader *transition, struct easing *easing) {
    if (!json_is_array(read_member(transition, "easing"))) {
        int name = EASING_IN_OUT;
        if (!read_choice(transition, "easing", easing_names, &name)) {
            return false;
        }
        *easing = easing_named(name);
        return true;
    }
    double points[4] = {0};
    if (!read_numbers(transition, "easing", 4, points)) {
        return false;
    }
    *easing = (struct easing){points[0], points[1], points[2], points[3]};
    if (fmin(easing->x1, easing->x2) < 0 || fmax(easing->x1, easing->x2) > 1 ||
        fmax(fabs(easing->y1), fabs(easing->y2)) > most_overshoot) {
        return read_refuse(transition, PROBLEM_INVALID_VALUE, "easing",
                           "must be [x1,y1,x2,y2] with each x from 0 to 1 and each y from %g to %g",
                           -most_overshoot, most_overshoot);
    }
    return true;
}

bool transition_read(const struct reader *body, struct transition *transition) {
    *transition = (struct transition){0, easing_named(EASING_IN_OUT)};
    if (read_is_null(body, "transition")) {
        return true;
    }
    if (!json_is_object(read_member(body, "transition"))) {
        return read_between(body, "transition", 0, MOTION_LONGEST, &transition->duration);
    }
    struct reader given;
    return read_object(body, "transition", &given) &&
           read_only(&given, (const char *const[]){"duration", "easing", NULL}) &&
           read_require(&given, "duration") &&
           read_between(&given, "duration", 0, MOTION_LONGEST, &transition->duration) &&
           read_easing(&given, &transition->easing);
}

bool approach_read(const struct reader *body, bool cut_came_along, struct approach *approach) {
    if (!transition_read(body, &approach->transition) ||
        !read_bool(body, "cut", &approach->is_cut)) {
        return false;
    }
    approach->is_cut &= !cut_came_along;
    if (approach->is_cut && approach->transition.duration > 0) {
        return read_refuse(body, PROBLEM_CONTRADICTION, "cut",
                           "disagrees with transition; leave one of them out");
    }
    return true;
}

static bool read_window(const struct reader *body, struct move *move) {
    double *size = move->window.size;
    if (!read_member(body, "window")) {
        return true;
    }
    if (!read_require(body, "fit") || !read_numbers(body, "window", 2, size)) {
        return false;
    }
    return (size[0] > 0 && size[1] > 0) ||
           read_refuse(body, PROBLEM_INVALID_VALUE, "window", "must be two numbers above 0");
}

bool move_read(const struct reader *body, enum world_axes axes, struct move *move) {
    *move = move_at_rest();
    move->has_fit = read_member(body, "fit") != NULL;
    return read_numbers(body, "orbit", 2, move->orbit) &&
           read_numbers(body, "turn", 3, move->turn) &&
           read_numbers(body, "truck", 3, move->truck) &&
           read_positive(body, "dolly", &move->dolly) && read_positive(body, "zoom", &move->zoom) &&
           read_bool(body, "upright", &move->upright) && read_window(body, move) &&
           (!move->has_fit || read_box(body, "fit", axes, &move->fit));
}

void motion_emit(struct buffer *out, const struct motion *motion) {
    if (motion->type == MOTION_NONE) {
        return;
    }
    emit_object_begin(out, "motion");
    emit_string(out, "type", type_names[motion->type - MOTION_TRANSITION]);
    emit_number(out, "start", motion->start);
    if (motion->type == MOTION_TRANSITION || motion->type == MOTION_PATH) {
        emit_number(out, "duration", motion->duration);
    }
    if (motion->type == MOTION_PATH) {
        emit_string(out, "path", motion->path);
        emit_number(out, "at", motion->at);
        emit_number(out, "rate", motion->rate);
        emit_bool(out, "loop", motion->loop);
    }
    emit_object_end(out);
}

bool motion_read(const struct reader *record, struct motion *motion) {
    static const char *const known[] = {"type", "start", "duration", "path",
                                        "at",   "rate",  "loop",     NULL};
    *motion = (struct motion){.rate = 1};
    struct reader given;
    int type = -1;
    if (!read_object(record, "motion", &given) || !read_only(&given, known) ||
        !read_choice(&given, "type", type_names, &type)) {
        return false;
    }
    motion->type = MOTION_TRANSITION + type;
    return read_between(&given, "start", 0, 1e12, &motion->start) &&
           read_number(&given, "duration", &motion->duration) &&
           read_name(&given, "path", motion->path) &&
           read_between(&given, "at", 0, 2 * MOTION_LONGEST, &motion->at) &&
           read_between(&given, "rate", -MOTION_FASTEST, MOTION_FASTEST, &motion->rate) &&
           read_bool(&given, "loop", &motion->loop);
}

void lock_emit(struct buffer *out, const struct lock *lock, bool with_key) {
    if (lock->expires == 0) {
        return;
    }
    emit_object_begin(out, "lock");
    emit_string(out, "holder", lock->holder);
    emit_number(out, "expires", lock->expires);
    if (with_key) {
        emit_string(out, "key", lock->key);
    }
    emit_object_end(out);
}

bool lock_read(const struct reader *record, struct lock *lock) {
    struct reader given;
    const char *holder = "";
    const char *key = "";
    if (!read_object(record, "lock", &given) || !read_string(&given, "holder", &holder) ||
        !read_string(&given, "key", &key) || !read_number(&given, "expires", &lock->expires)) {
        return false;
    }
    snprintf(lock->holder, sizeof lock->holder, "%s", holder);
    snprintf(lock->key, sizeof lock->key, "%s", key);
    return true;
}

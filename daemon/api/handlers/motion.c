#include "daemon/codec/motion.h"
#include "daemon/api/handlers/camera_edit.h"
#include "daemon/api/handlers/handlers.h"

#define RATE_NAMES "orbit", "turn", "truck", "dolly", "zoom", "upright"

/* Seconds in which a moving camera flies to a path, unless the request says otherwise. */
static const double default_lead_in = 1;

static bool refuse_extreme(struct call *call) {
    return problem_set(&call->problem, PROBLEM_INVALID_VALUE, NULL,
                       "this would carry the camera's pose or lens beyond what a matrix can hold");
}

static bool move(struct call *call, const struct camera *current, struct camera *camera) {
    (void)current;
    static const char *const known[] = {RATE_NAMES, "fit", "window", "transition", "cut", NULL};
    struct approach approach = {.is_live = call->live};
    struct move given;
    if (!read_only(&call->body, known) ||
        !move_read(&call->body, call->options->conventions.axes, &given) ||
        !approach_read(&call->body, false, &approach)) {
        return false;
    }
    if (move_is_at_rest(&given)) {
        return true;
    }
    given.window.aspect = call->options->aspect;
    struct shot base = camera_base_shot(camera, &approach, call->now);
    struct shot target = move_apply(&given, &base, &camera->limits);
    if (!shot_is_valid(&target)) {
        return refuse_extreme(call);
    }
    camera_go(camera, &target, &approach, call->now);
    return true;
}

static bool drive(struct call *call, const struct camera *current, struct camera *camera) {
    (void)current;
    struct move rates;
    return read_only(&call->body, (const char *const[]){RATE_NAMES, NULL}) &&
           move_read(&call->body, AXES_Y_UP, &rates) &&
           (camera_drive(camera, &rates, call->now) || refuse_extreme(call));
}

/* The path that the request names or, if it names none, the one that is playing. */
static const struct path *find_path(struct call *call, const struct playback *playing) {
    if (playing && !read_member(&call->body, "path")) {
        return playing->path;
    }
    char name[NAME_SIZE] = "";
    if (!read_require(&call->body, "path") || !read_name(&call->body, "path", name)) {
        return NULL;
    }
    const struct document *path = world_find(call->world, DOCUMENT_PATH, name);
    if (!path) {
        read_refuse(&call->body, PROBLEM_NOT_FOUND, "path", "is \"%s\", but there is no such path",
                    name);
    }
    return (const struct path *)path;
}

static bool play(struct call *call, const struct camera *current, struct camera *camera) {
    (void)current;
    const struct reader *body = &call->body;
    const struct playback *playing =
        camera->plan && camera->plan->type == MOTION_PATH ? &camera->plan->playback : NULL;
    struct transition transition;
    double rate = 1;
    if (!read_only(body, (const char *const[]){"path", "at", "rate", "transition", NULL}) ||
        !read_between(body, "rate", -MOTION_FASTEST, MOTION_FASTEST, &rate) ||
        !transition_read(body, &transition)) {
        return false;
    }
    const struct path *path = find_path(call, playing);
    if (!path) {
        return false;
    }
    double at = rate < 0 ? path->duration : 0;
    bool is_same_path = playing && strcmp(playing->path->document.name, path->document.name) == 0;
    if (is_same_path) {
        at = path_position(path, playback_position(playing, call->now));
    }
    if (!read_between(body, "at", 0, path->duration, &at)) {
        return false;
    }
    /* Only a seek or a scrub may jump out of a motion unasked. */
    bool seeks = read_member(body, "at") && (is_same_path || rate == 0);
    if (camera_is_moving(camera) && !seeks && !read_member(body, "transition") &&
        !camera_is_on_path(camera, path, at)) {
        transition.duration = default_lead_in;
    }
    bool stays_paused =
        playing && camera->is_paused && playing->path == path && rate == 0 && at == playing->at;
    if (!stays_paused) {
        camera_play(camera, path, at, rate, &transition, call->now);
    }
    return true;
}

static bool stop(struct call *call, const struct camera *current, struct camera *camera) {
    (void)current;
    if (!read_only(&call->body, (const char *const[]){NULL})) {
        return false;
    }
    camera_stop(camera, call->now);
    return true;
}

static bool edit_subject(struct call *call, camera_editor *editor) {
    const struct camera *camera = call_subject(call);
    return camera && camera_edit(call, camera, editor);
}

bool motion_move(struct call *call) {
    return edit_subject(call, move);
}

bool motion_drive(struct call *call) {
    return edit_subject(call, drive);
}

bool motion_play(struct call *call) {
    return edit_subject(call, play);
}

bool motion_stop(struct call *call) {
    return edit_subject(call, stop);
}

#include "daemon/api/handlers/views.h"

#include <stdlib.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/api/handlers/report.h"
#include "daemon/codec/codec.h"
#include "daemon/codec/geometry.h"
#include "daemon/codec/scene_clock.h"
#include "daemon/codec/tracked.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

#define VIEW_MEMBERS(X)                                 \
    X(REV, "rev")                                       \
    X(TIME, "time")                                     \
    X(CUT, "cut")                                       \
    X(DELAY, "delay")                                   \
    X(DATA, "data")                                     \
    X(CLOCK, "clock")                                   \
    X(EYE, "eye")                                       \
    X(QUATERNION, "quaternion")                         \
    X(FRUSTUM, "frustum")                               \
    X(VIEW_MATRIX, "view_matrix")                       \
    X(PROJECTION_MATRIX, "projection_matrix")           \
    X(VIEW_PROJECTION_MATRIX, "view_projection_matrix") \
    X(TRACKED, "tracked")                               \
    X(WARNINGS, "warnings")

enum member {
#define X(constant, name) MEMBER_##constant,
    VIEW_MEMBERS(X)
#undef X
    MEMBER_COUNT
};

const char *const view_fields[] = {
#define X(constant, name) name,
    VIEW_MEMBERS(X)
#undef X
        NULL,
};

/* What all the views of one reply share. Printing numbers is most of the cost of a view, so members
 * that are not wanted are never printed. */
struct reply {
    struct buffer *out;
    const struct options *options;
    const struct rig *rig;
    const struct camera *camera;
    struct mount mount;
    struct view_stamp stamp;
    bool wants[MEMBER_COUNT];
};

void take_listed_name(const char **list, char name[NAME_SIZE]) {
    size_t length = strcspn(*list, ",");
    size_t kept = length < NAME_SIZE ? length : 0;
    memcpy(name, *list, kept);
    name[kept] = '\0';
    *list = (*list)[length] ? *list + length + 1 : NULL;
}

static void reply_init(struct reply *reply, struct buffer *out, const struct rig *rig,
                       const struct camera *camera, const struct options *options) {
    *reply = (struct reply){
        .out = out,
        .options = options,
        .rig = rig,
        .camera = camera,
        .mount = rig_mount(rig, camera),
        .stamp = rig_stamp(rig, camera),
    };
    for (enum member member = 0; member < MEMBER_COUNT; member++) {
        reply->wants[member] = !options->fields;
    }
    for (const char *list = options->fields; list;) {
        char name[NAME_SIZE];
        take_listed_name(&list, name);
        int member = choice_index(view_fields, name);
        if (member >= 0) {
            reply->wants[member] = true;
        }
    }
}

static void emit_stamp(const struct reply *reply) {
    emit_integer(reply->out, "rev", reply->stamp.rev);
    emit_number(reply->out, "time", reply->stamp.time);
    if (reply->wants[MEMBER_CUT]) {
        emit_bool(reply->out, "cut", reply->stamp.cut);
    }
    if (reply->wants[MEMBER_DELAY]) {
        emit_number(reply->out, "delay", rig_delay(reply->rig));
    }
    if (reply->wants[MEMBER_DATA]) {
        emit_data(reply->out, reply->camera->data);
    }
    if (reply->wants[MEMBER_CLOCK]) {
        scene_clock_emit(reply->out, reply->camera);
    }
}

static void emit_matrix(const struct reply *reply, enum member member, const struct mat4 *matrix) {
    if (reply->wants[member]) {
        emit_numbers(reply->out, view_fields[member], matrix->m, ARRAY_LENGTH(matrix->m));
    }
}

static void emit_geometry(const struct reply *reply, const struct view *view) {
    const struct conventions *conventions = &reply->options->conventions;
    if (reply->wants[MEMBER_EYE]) {
        emit_vec3(reply->out, "eye", view->eye, conventions->axes);
    }
    if (reply->wants[MEMBER_QUATERNION]) {
        emit_quat(reply->out, "quaternion", quat_from_basis(&view->basis), conventions->axes);
    }
    if (reply->wants[MEMBER_FRUSTUM]) {
        emit_frustum(reply->out, "frustum", &view->frustum);
    }
    struct view_matrices matrices = view_matrices(view, conventions);
    emit_matrix(reply, MEMBER_VIEW_MATRIX, &matrices.view);
    emit_matrix(reply, MEMBER_PROJECTION_MATRIX, &matrices.projection);
    emit_matrix(reply, MEMBER_VIEW_PROJECTION_MATRIX, &matrices.view_projection);
}

enum view_outcome views_resolve(const struct rig *rig, const struct named_display *named,
                                const struct mount *mount, const struct options *options,
                                enum stereo_option eye, struct view *view) {
    static const double asked_sides[] = {[STEREO_LEFT] = -1, [STEREO_RIGHT] = 1};
    static const double own_sides[] = {[EYE_LEFT] = -1, [EYE_RIGHT] = 1};
    double side = eye == STEREO_NONE ? own_sides[named->eye] : asked_sides[eye];
    enum view_outcome outcome =
        display_view(&named->display, mount, side * rig->eye_separation / 2, view);
    /* The passes of a curved display are cut from a square view. */
    if (options->aspect > 0 && !display_is_curved(&named->display)) {
        struct frustum fitted = frustum_with_aspect(&view->frustum, options->aspect);
        view->frustum = frustum_is_valid(&fitted) ? fitted : view->frustum;
    }
    return outcome;
}

static void emit_view(const struct reply *reply, const char *key, const struct named_display *named,
                      enum stereo_option eye) {
    struct view view;
    enum view_outcome outcome =
        views_resolve(reply->rig, named, &reply->mount, reply->options, eye, &view);
    emit_object_begin(reply->out, key);
    emit_stamp(reply);
    emit_geometry(reply, &view);
    if (reply->wants[MEMBER_TRACKED]) {
        tracked_emit_in_world(reply->out, &reply->rig->tracked, &reply->mount,
                              reply->options->conventions.axes);
    }
    if (outcome != VIEW_EXACT && reply->wants[MEMBER_WARNINGS]) {
        emit_array_begin(reply->out, "warnings");
        report_emit_outcome(reply->out, named->name, outcome);
        emit_array_end(reply->out);
    }
    emit_object_end(reply->out);
}

static void emit_display(const struct reply *reply, const struct named_display *named) {
    if (reply->options->stereo != STEREO_BOTH) {
        emit_view(reply, named->name, named, reply->options->stereo);
        return;
    }
    emit_object_begin(reply->out, named->name);
    emit_view(reply, "left", named, STEREO_LEFT);
    emit_view(reply, "right", named, STEREO_RIGHT);
    emit_object_end(reply->out);
}

static size_t emit_listed(const struct reply *reply, const char *list) {
    const struct display_set *set = reply->rig->displays;
    bool emitted[MAX_DISPLAYS] = {false};
    size_t count = 0;
    while (list) {
        char name[NAME_SIZE];
        take_listed_name(&list, name);
        const struct named_display *named = display_set_find(set, name);
        if (named && !emitted[named - set->items]) {
            emitted[named - set->items] = true;
            emit_display(reply, named);
            count++;
        }
    }
    return count;
}

size_t views_emit(struct buffer *out, const char *key, const struct rig *rig,
                  const struct camera *camera, const struct options *options) {
    struct reply reply;
    reply_init(&reply, out, rig, camera, options);
    emit_object_begin(out, key);
    emit_stamp(&reply);
    emit_object_begin(out, "views");
    size_t count = 0;
    if (options->displays) {
        count = emit_listed(&reply, options->displays);
    } else {
        for (; count < rig->displays->count; count++) {
            emit_display(&reply, &rig->displays->items[count]);
        }
    }
    emit_object_end(out);
    emit_object_end(out);
    return count;
}

const struct named_display *views_find_display(const struct rig *rig, const char *name,
                                               struct problem *problem) {
    const struct display_set *set = rig->displays;
    const struct named_display *named = display_set_find(set, name);
    if (!named) {
        const char **known = must_alloc((set->count + 1) * sizeof *known);
        for (size_t i = 0; i < set->count; i++) {
            known[i] = set->items[i].name;
        }
        problem_set(problem, PROBLEM_NOT_FOUND, NULL, "the rig \"%s\" has no display \"%s\"",
                    rig->document.name, name);
        problem_suggest(problem, name, known);
        free(known);
    }
    return named;
}

bool views_check_displays(const struct rig *rig, const char *displays, struct problem *problem) {
    while (displays) {
        char name[NAME_SIZE];
        take_listed_name(&displays, name);
        if (!name_check(name, NULL, problem)) {
            return problem_within(problem, "displays");
        }
        if (rig && !views_find_display(rig, name, problem)) {
            return false;
        }
    }
    return true;
}

/* Finds the path's rig and its camera, and sets the ETag. */
static const struct camera *find_rig_and_camera(struct call *call, const struct rig **rig) {
    *rig = call_subject(call);
    const struct camera *camera = *rig ? call_find(call, DOCUMENT_CAMERA, (*rig)->camera) : NULL;
    if (camera) {
        call->rev = rig_stamp(*rig, camera).rev;
    }
    return camera;
}

bool views_get_all(struct call *call) {
    const struct rig *rig;
    const struct camera *camera = find_rig_and_camera(call, &rig);
    if (!views_check_displays(rig, call->options->displays, &call->problem) || !camera) {
        return false;
    }
    views_emit(call->out, NULL, rig, camera, call->options);
    return true;
}

static const struct named_display *begin_one(struct call *call, struct reply *reply) {
    if (call->options->stereo == STEREO_BOTH || call->options->displays) {
        const char *option = call->options->displays ? "displays" : "stereo";
        problem_set(&call->problem, PROBLEM_INVALID_VALUE, option,
                    "displays and stereo=both give several views, so they belong to "
                    "/v1/rigs/%s/views?displays=%s",
                    call->name, call->part);
        return NULL;
    }
    const struct rig *rig;
    const struct camera *camera = find_rig_and_camera(call, &rig);
    const struct named_display *named =
        camera ? views_find_display(rig, call->part, &call->problem) : NULL;
    if (named) {
        reply_init(reply, call->out, rig, camera, call->options);
    }
    return named;
}

bool views_get_one(struct call *call) {
    struct reply reply;
    const struct named_display *named = begin_one(call, &reply);
    if (named) {
        emit_view(&reply, NULL, named, call->options->stereo);
    }
    return named != NULL;
}

bool views_choose(struct call *call, struct chosen_view *chosen) {
    struct reply reply;
    const struct named_display *named = begin_one(call, &reply);
    if (named) {
        *chosen = (struct chosen_view){.rig = reply.rig, .stamp = reply.stamp};
        views_resolve(reply.rig, named, &reply.mount, call->options, call->options->stereo,
                      &chosen->view);
    }
    return named != NULL;
}

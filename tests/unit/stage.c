#include "tests/unit/stage.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/api/services.h"
#include "daemon/codec/format.h"
#include "protocol/json/parse.h"

struct stage stage_open(const char *json) {
    struct stage stage = {.world = world_create()};
    stage_post(&stage, cameras_put, "%s", json);
    return stage;
}

void stage_close(struct stage *stage) {
    world_destroy(stage->world);
}

static json_t *parse_quoted(char *text) {
    for (char *quote = text; (quote = strchr(quote, '\''));) {
        *quote = '"';
    }
    struct problem problem;
    json_t *value = parse_json(text, strlen(text), &problem);
    ck_assert_msg(value, "%s in %s", problem.detail, text);
    return value;
}

bool stage_try(struct stage *stage, call_handler *handler, enum document_kind kind,
               const char *name, const char *json, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, json);
    ck_assert_int_ge(vasprintf(&text, json, arguments), 0);
    va_end(arguments);
    json_t *body = parse_quoted(text);
    struct buffer out = {0};
    struct runtime runtime = {.world = stage->world, .format = FORMAT_VERSION};
    struct call call = {.services = &(struct services){.runtime = &runtime},
                        .role = ROLE_CONTROL,
                        .world = stage->world,
                        .now = stage->now,
                        .kind = kind,
                        .name = name,
                        .options = &stage->options,
                        .live = stage->live,
                        .out = &out};
    world_begin(stage->world, stage->now);
    bool accepted = reader_init(&call.body, body, &call.problem) && handler(&call);
    if (accepted) {
        world_commit(stage->world);
    } else {
        world_rollback(stage->world);
        stage->problem = call.problem;
    }
    buffer_finish(&out);
    json_decref(body);
    free(text);
    return accepted;
}

void stage_play(struct stage *stage, const char *path) {
    stage_must(stage, paths_put, DOCUMENT_PATH, "tour", "%s", path);
    stage_post(stage, motion_play, "{'path':'tour','at':0}");
}

const struct camera *stage_camera(const struct stage *stage) {
    return (const struct camera *)world_find(stage->world, DOCUMENT_CAMERA, "main");
}

struct shot stage_at(struct stage *stage, double now) {
    stage->now = now;
    world_begin(stage->world, now);
    motion_advance_all(stage->world, now);
    world_commit(stage->world);
    return stage_camera(stage)->shot;
}

struct vec3 picture_of(const struct shot *shot, struct vec3 point) {
    struct view view = shot_view(shot, 0);
    struct view_matrices matrices = view_matrices(&view, &(struct conventions){0});
    struct vec4 clip = mat4_transform(&matrices.view_projection, point);
    return clip.w > 0 ? vec3(clip.x / clip.w, clip.y / clip.w, clip.z / clip.w)
                      : vec3(INFINITY, INFINITY, INFINITY);
}

double picture_height(const struct shot *shot) {
    return projection_height_at(&shot->projection, shot->pose.distance);
}

double degrees_turned(const struct shot *a, const struct shot *b) {
    return quat_angle_between(pose_quaternion(&a->pose), pose_quaternion(&b->pose));
}

void check_below(double actual, double bound, const char *what, const char *file, int line) {
    if (!(actual <= bound)) {
        ck_abort_msg("%s:%d: %s is %.12g, above %.12g", file, line, what, actual, bound);
    }
}

#include "daemon/model/camera.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"

bool motions_equal(const struct motion *a, const struct motion *b) {
    if (a->type != b->type || a->start != b->start || a->duration != b->duration) {
        return false;
    }
    return a->type != MOTION_PATH ||
           (a->at == b->at && a->rate == b->rate && strcmp(a->path, b->path) == 0);
}

static void camera_finish(struct document *document) {
    struct camera *camera = CONTAINER_OF(document, struct camera, document);
    free(camera->source);
    free(camera->data);
    free(camera->turns);
    plan_release(camera->plan);
}

struct camera *camera_create(const char *name) {
    struct camera *camera = document_create(DOCUMENT_CAMERA, name, sizeof *camera, camera_finish);
    camera->shot = shot_default();
    camera->turn_seconds = TURN_DEFAULT_SECONDS;
    return camera;
}

struct camera *camera_copy(const struct camera *camera) {
    struct camera *copy = document_copy(&camera->document, sizeof *camera);
    copy->cut = false;
    copy->source = must_copy_text(camera->source);
    copy->data = must_copy_text(camera->data);
    copy->turns = camera->turns ? must_copy(camera->turns, sizeof *camera->turns) : NULL;
    plan_retain(copy->plan);
    return copy;
}

static bool texts_match(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

void camera_set_source(struct camera *camera, const char *source) {
    if (!texts_match(camera->source, source)) {
        free(camera->source);
        camera->source = must_copy_text(source);
    }
}

struct scene_clock camera_clock(const struct camera *camera) {
    const struct motion *motion = &camera->motion;
    struct scene_clock clock = camera->clock;
    if (clock.follows_path && motion->type == MOTION_PATH) {
        clock.is_playing = true;
        clock.at = motion->at;
        clock.start = motion->start;
        clock.rate = motion->rate;
        clock.duration = motion->duration;
        clock.loop = motion->loop;
    }
    return clock;
}

bool camera_is_unchanged(const struct camera *edited, const struct camera *current) {
    return shot_equal(&edited->shot, &current->shot) && texts_match(edited->data, current->data) &&
           document_labels_match(&edited->document, &current->document) &&
           scene_clock_equal(&edited->clock, &current->clock) &&
           limits_equal(&edited->limits, &current->limits) &&
           edited->smoothing == current->smoothing && edited->plan == current->plan &&
           strcmp(edited->preset, current->preset) == 0 &&
           edited->lock.expires == current->lock.expires &&
           edited->bars_visitors == current->bars_visitors &&
           edited->turn_seconds == current->turn_seconds &&
           turns_equal(edited->turns, current->turns) &&
           idle_settings_equal(&edited->idle, &current->idle);
}

bool camera_was_moved(const struct camera *edited, const struct camera *current) {
    return edited->plan != current->plan ||
           (!edited->plan && !shot_equal(&edited->shot, &current->shot));
}

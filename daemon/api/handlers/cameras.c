#include "daemon/api/handlers/camera_edit.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/codec/camera.h"
#include "daemon/codec/shot.h"
#include "daemon/model/rig/rig.h"

const char *const camera_fields[] = {
    "name", "label", "rev", "time", SHOT_EMITTED_NAMES, CAMERA_FIELD_NAMES, NULL};

static bool apply_write(struct call *call, const struct camera *current, struct camera *camera,
                        bool replaces) {
    struct camera_write write = {
        .body = &call->body,
        .axes = call->options->conventions.axes,
        .world = call->world,
        .current = current,
        .now = call->now,
        .replaces = replaces,
        .is_live = call->live,
    };
    return camera_read(&write, camera);
}

static bool replace(struct call *call, const struct camera *current, struct camera *camera) {
    return apply_write(call, current, camera, true);
}

static bool merge(struct call *call, const struct camera *current, struct camera *camera) {
    return apply_write(call, current, camera, false);
}

bool cameras_get(struct call *call) {
    const struct camera *camera = call_subject(call);
    return camera && camera_answer(call, camera);
}

bool cameras_put(struct call *call) {
    const struct document *current = world_find(call->world, DOCUMENT_CAMERA, call->name);
    return camera_edit(call, (const struct camera *)current, replace);
}

bool cameras_patch(struct call *call) {
    const struct camera *current = call_subject(call);
    return current && camera_edit(call, current, merge);
}

bool cameras_delete(struct call *call) {
    const struct camera *camera = call_subject(call);
    if (!camera || !cameras_admit(call, &camera->document)) {
        return false;
    }
    const struct rig *rig = rig_using_camera(call->world, call->name);
    if (rig) {
        return problem_set(
            &call->problem, PROBLEM_IN_USE, NULL,
            "the rig %s uses the camera %s; delete the rig, or give it another camera",
            rig->document.name, call->name);
    }
    return documents_delete(call);
}

void cameras_add_first(struct world *world) {
    world_put(world, &camera_create("main")->document);
}

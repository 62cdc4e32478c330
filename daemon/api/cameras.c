#include "daemon/api/handlers.h"
#include "daemon/codec/camera.h"
#include "daemon/codec/shot.h"
#include "protocol/json/emit.h"

const char *const camera_fields[] = {"name",
                                     "label",
                                     "rev",
                                     "time",
                                     "source",
                                     "cut",
                                     "eye",
                                     "center",
                                     "up",
                                     "distance",
                                     "yaw",
                                     "pitch",
                                     "roll",
                                     "quaternion",
                                     "projection",
                                     "view_matrix",
                                     "projection_matrix",
                                     "view_projection_matrix",
                                     "data",
                                     "warnings",
                                     NULL};

static bool answer(struct call *call, const struct camera *camera) {
    call->rev = camera->document.rev;
    if (call->live) {
        return true;
    }
    emit_object_begin(call->out, NULL);
    camera_emit(call->out, camera, &call->options->conventions, call->options->aspect);
    if (shot_is_given(&call->body)) {
        shot_emit_warnings(call->out, &camera->shot);
    }
    emit_object_end(call->out);
    return true;
}

/* Applies the body to `edited`, whose reference it takes over. `current` may be NULL. */
static bool write_camera(struct call *call, const struct camera *current, struct camera *edited) {
    if ((current && !cameras_admit(call, &current->document)) ||
        !camera_read(&call->body, call->options->conventions.axes, current, edited)) {
        document_release(&edited->document);
        return false;
    }
    if (current && camera_is_unchanged(edited, current)) {
        document_release(&edited->document);
        return answer(call, current);
    }
    camera_set_source(edited, call->client);
    return call_put(call, &edited->document) && answer(call, edited);
}

bool cameras_get(struct call *call) {
    const struct camera *camera = call_subject(call);
    return camera && answer(call, camera);
}

bool cameras_put(struct call *call) {
    const struct document *current = world_find(call->world, DOCUMENT_CAMERA, call->name);
    return write_camera(call, (const struct camera *)current, camera_create(call->name));
}

bool cameras_patch(struct call *call) {
    const struct camera *current = call_subject(call);
    return current && write_camera(call, current, camera_copy(current));
}

bool cameras_delete(struct call *call) {
    const struct camera *camera = call_subject(call);
    return camera && cameras_admit(call, &camera->document) && documents_delete(call);
}

void cameras_add_first(struct world *world) {
    world_put(world, &camera_create("main")->document);
}

bool cameras_admit(struct call *call, const struct document *camera) {
    (void)call;
    (void)camera;
    return true;
}

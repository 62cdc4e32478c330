/* A camera's data and scene clock. They belong to the scene and move nothing, so no lock bars them
 * and the camera's `source` stays. */
#include "daemon/api/handlers/camera_edit.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/codec/codec.h"
#include "daemon/codec/scene_clock.h"

typedef bool state_reader(struct call *call, struct camera *camera);

static bool edit_state(struct call *call, state_reader *read) {
    const struct camera *current = call_subject(call);
    if (!current) {
        return false;
    }
    struct camera *before = camera_at_call(call, current);
    struct camera *edited = camera_copy(before);
    edited->cut = before->cut;
    bool is_valid = read(call, edited);
    bool has_changed = is_valid && !camera_is_unchanged(edited, before);
    document_release(&before->document);
    if (has_changed) {
        return call_put(call, &edited->document);
    }
    document_release(&edited->document);
    return is_valid;
}

static bool merge_data(struct call *call, struct camera *camera) {
    return json_object_size(call->body.object) == 0 ||
           document_merge_data(&call->body, call->body.object, &camera->data);
}

static bool set_clock(struct call *call, struct camera *camera) {
    return scene_clock_read(&call->body, call->now, camera);
}

bool data_get(struct call *call) {
    const struct camera *camera = call_subject(call);
    if (camera) {
        call->rev = camera->document.rev;
        buffer_append_text(call->out, camera->data ? camera->data : "{}");
    }
    return camera != NULL;
}

bool data_patch(struct call *call) {
    return edit_state(call, merge_data) && data_get(call);
}

bool scene_clock_get(struct call *call) {
    const struct camera *camera = call_subject(call);
    if (camera) {
        call->rev = camera->document.rev;
        scene_clock_emit_as(call->out, NULL, camera);
    }
    return camera != NULL;
}

bool scene_clock_patch(struct call *call) {
    return edit_state(call, set_clock) && scene_clock_get(call);
}

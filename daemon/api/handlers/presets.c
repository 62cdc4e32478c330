#include <stdlib.h>

#include "daemon/api/handlers/camera_edit.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/codec/camera.h"
#include "daemon/codec/exhibit.h"
#include "daemon/codec/geometry.h"
#include "daemon/codec/globe.h"
#include "daemon/codec/preset.h"
#include "daemon/codec/shot.h"
#include "protocol/json/emit.h"

const char *const preset_fields[] = {"name",  "label", "rev",   "time",     SHOT_EMITTED_NAMES,
                                     "order", "data",  "globe", "visitors", "warnings",
                                     NULL};

static bool answer(struct call *call, const struct preset *preset) {
    call->rev = preset->document.rev;
    emit_object_begin(call->out, NULL);
    document_emit_header(call->out, &preset->document);
    preset_emit_order(call->out, &preset->document);
    visitors_emit(call->out, &preset->document);
    shot_emit(call->out, &preset->shot, call->options->conventions.axes, &preset->globe);
    globe_emit(call->out, &preset->globe);
    emit_data(call->out, preset->data);
    if (shot_is_given(&call->body)) {
        shot_emit_warnings(call->out, &preset->shot);
    }
    emit_object_end(call->out);
    return true;
}

/* The cameras that were at the preset, or on their way, are so no longer. Nothing moves, so a lock
 * does not stand in the way. */
static void clear_from_cameras(struct call *call) {
    const struct document **documents = world_list(call->world, DOCUMENT_CAMERA);
    for (const struct document **document = documents; *document; document++) {
        const struct camera *camera = (const struct camera *)*document;
        if (strcmp(camera->preset, call->name) == 0) {
            struct camera *cleared = camera_at_call(call, camera);
            cleared->preset[0] = '\0';
            world_put(call->world, &cleared->document);
        }
    }
    free(documents);
}

/* Applies the body to `edited`, whose reference it takes over. `current` may be NULL. */
static bool write_preset(struct call *call, const struct preset *current, struct preset *edited) {
    if (!preset_read(&call->body, call->options->conventions.axes, call->world, call->now, current,
                     edited)) {
        document_release(&edited->document);
        return false;
    }
    if (current && records_match(&current->document, &edited->document, RECORD_STORED)) {
        document_release(&edited->document);
        return answer(call, current);
    }
    if (current && !shot_equal(&current->shot, &edited->shot)) {
        clear_from_cameras(call);
    }
    return call_put(call, &edited->document) && answer(call, edited);
}

bool presets_get(struct call *call) {
    const struct preset *preset = call_subject(call);
    return preset && answer(call, preset);
}

bool presets_matrices(struct call *call) {
    const struct preset *preset = call_subject(call);
    if (!preset) {
        return false;
    }
    struct view view = shot_view(&preset->shot, call->options->aspect);
    call->rev = preset->document.rev;
    emit_object_begin(call->out, NULL);
    emit_view_matrices(call->out, &view, &call->options->conventions);
    emit_object_end(call->out);
    return true;
}

bool presets_put(struct call *call) {
    const struct document *current = world_find(call->world, DOCUMENT_PRESET, call->name);
    struct shot shot = shot_default();
    return write_preset(call, (const struct preset *)current, preset_create(call->name, &shot));
}

bool presets_patch(struct call *call) {
    const struct preset *current = call_subject(call);
    return current && write_preset(call, current, preset_copy(current));
}

/* Nothing moves: cameras and paths hold copies of its shot. */
bool presets_delete(struct call *call) {
    if (!documents_delete(call)) {
        return false;
    }
    clear_from_cameras(call);
    return true;
}

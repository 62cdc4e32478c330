/* Handlers that are the same for every kind of document. */
#include <stdlib.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/codec/exhibit.h"
#include "daemon/codec/preset.h"
#include "daemon/show/idler.h"
#include "protocol/json/emit.h"

bool documents_list(struct call *call) {
    call_follow(call, call->kind, "");
    const struct document **documents = world_list(call->world, call->kind);
    emit_object_begin(call->out, NULL);
    emit_array_begin(call->out, document_plural(call->kind));
    for (const struct document **document = documents; *document; document++) {
        emit_object_begin(call->out, NULL);
        emit_string(call->out, "name", (*document)->name);
        if ((*document)->label) {
            emit_string(call->out, "label", (*document)->label);
        }
        preset_emit_order(call->out, *document);
        visitors_emit(call->out, *document);
        emit_object_end(call->out);
    }
    emit_array_end(call->out);
    emit_object_end(call->out);
    free(documents);
    return true;
}

bool documents_delete(struct call *call) {
    if (!call_subject(call)) {
        return false;
    }
    const struct camera *camera = camera_idling_in(call->world, call->kind, call->name);
    if (camera) {
        return problem_set(&call->problem, PROBLEM_IN_USE, NULL,
                           "the camera %s goes to the %s %s when it is idle; change its idle first",
                           camera->document.name, document_singular(call->kind), call->name);
    }
    world_remove(call->world, call->kind, call->name);
    call->status = 204;
    return true;
}

#include "daemon/api/handlers/handlers.h"
#include "daemon/codec/path.h"
#include "protocol/json/emit.h"

const char *const path_fields[] = {"name", "label", "rev",        "time",  "duration",
                                   "loop", "keys",  "even_speed", "globe", NULL};

static bool answer(struct call *call, const struct path *path) {
    call->rev = path->document.rev;
    if (!call->live) {
        emit_object_begin(call->out, NULL);
        path_emit(call->out, path, call->options->conventions.axes);
        emit_object_end(call->out);
    }
    return true;
}

static bool write_path(struct call *call, const struct path *current, bool replaces) {
    struct path_write write = {&call->body, call->options->conventions.axes, call->world, current,
                               replaces};
    struct path *path = path_read(&write, call->name);
    if (!path) {
        return false;
    }
    if (current && records_match(&current->document, &path->document, RECORD_STORED)) {
        document_release(&path->document);
        return answer(call, current);
    }
    return call_put(call, &path->document) && answer(call, path);
}

bool paths_get(struct call *call) {
    const struct path *path = call_subject(call);
    return path && answer(call, path);
}

bool paths_put(struct call *call) {
    const struct document *current = world_find(call->world, DOCUMENT_PATH, call->name);
    return write_path(call, (const struct path *)current, true);
}

bool paths_patch(struct call *call) {
    const struct path *current = call_subject(call);
    return current && write_path(call, current, false);
}

/* A camera that plays it has retained it, and plays on. */
bool paths_delete(struct call *call) {
    return documents_delete(call);
}

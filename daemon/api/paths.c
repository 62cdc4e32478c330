#include <stdlib.h>

#include "daemon/api/handlers.h"
#include "daemon/codec/path.h"
#include "protocol/json/emit.h"

/* A key takes about a kilobyte of memory. */
static const size_t most_keys_in_all = 250000;

const char *const path_fields[] = {"name", "label", "rev",        "time", "duration",
                                   "loop", "keys",  "even_speed", NULL};

static bool answer(struct call *call, const struct path *path) {
    call->rev = path->document.rev;
    if (!call->live) {
        emit_object_begin(call->out, NULL);
        path_emit(call->out, path, call->options->conventions.axes);
        emit_object_end(call->out);
    }
    return true;
}

static bool check_room(struct call *call, const struct path *current, const struct path *path) {
    size_t keys = path->key_count;
    const struct document **documents = world_list(call->world, DOCUMENT_PATH);
    for (const struct document **document = documents; *document; document++) {
        const struct path *other = (const struct path *)*document;
        keys += other == current ? 0 : other->key_count;
    }
    free(documents);
    return keys <= most_keys_in_all ||
           problem_set(&call->problem, PROBLEM_LIMIT, "keys",
                       "all paths together would have %zu keys; the limit is %zu", keys,
                       most_keys_in_all);
}

static bool write_path(struct call *call, const struct path *current, bool replaces) {
    struct path_write write = {&call->body, call->options->conventions.axes, call->world, current,
                               replaces};
    struct path *path = path_read(&write, call->name);
    if (!path) {
        return false;
    }
    bool is_unchanged =
        current && records_match(&current->document, &path->document, RECORD_STORED);
    if (is_unchanged || !check_room(call, current, path)) {
        document_release(&path->document);
        return is_unchanged && answer(call, current);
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

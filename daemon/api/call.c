#include "daemon/api/call.h"

#include <assert.h>

#include "daemon/model/capacity.h"
#include "protocol/base/alloc.h"

void call_follow(struct call *call, enum document_kind kind, const char *name) {
    struct read_set *reads = call->reads;
    if (!reads) {
        return;
    }
    for (size_t i = 0; i < reads->count; i++) {
        if (reads->keys[i].kind == kind && strcmp(reads->keys[i].name, name) == 0) {
            return;
        }
    }
    if (reads->count == reads->capacity) {
        reads->capacity = 2 * reads->capacity + 2;
        reads->keys = must_resize(reads->keys, reads->capacity * sizeof *reads->keys);
    }
    struct document_key *key = &reads->keys[reads->count++];
    key->kind = kind;
    name_copy(key->name, name);
}

const void *call_find(struct call *call, enum document_kind kind, const char *name) {
    call_follow(call, kind, name);
    const struct document *document = world_find(call->world, kind, name);
    if (!document) {
        problem_set(&call->problem, PROBLEM_NOT_FOUND, NULL, "there is no %s \"%s\"",
                    document_singular(kind), name);
    }
    return document;
}

const void *call_subject(struct call *call) {
    return call_find(call, call->kind, call->name);
}

static bool has_room(struct call *call, const struct document *document,
                     const struct document *present) {
    enum document_kind kind = document->kind;
    if (!present && world_count(call->world, kind) >= document_limit(kind)) {
        return problem_set(&call->problem, PROBLEM_LIMIT, NULL,
                           "there are %zu %s already, which is the limit", document_limit(kind),
                           document_plural(kind));
    }
    size_t others = world_parts(call->world, kind) - document_parts(present);
    return capacity_admit(kind, others + document_parts(document), &call->problem);
}

bool call_put(struct call *call, struct document *document) {
    const struct document *present = world_find(call->world, document->kind, document->name);
    if (!has_room(call, document, present)) {
        document_release(document);
        return false;
    }
    if (!present) {
        call->status = 201;
    }
    world_put(call->world, document);
    return true;
}

void call_defer(struct call *call, call_handler *resume, uint64_t token) {
    assert(*call->name);
    call->resume = resume;
    call->token = token;
}

#include "daemon/api/call.h"

#include <assert.h>

#include "daemon/model/capacity.h"

void call_follow(struct call *call, enum document_kind kind, const char *name) {
    for (size_t i = 0; i < call->read_count; i++) {
        if (call->reads[i].kind == kind && strcmp(call->reads[i].name, name) == 0) {
            return;
        }
    }
    /* Only a write looks at more, and nobody subscribes to one of those. */
    if (call->read_count < CALL_MAX_READS) {
        struct document_key *key = &call->reads[call->read_count++];
        key->kind = kind;
        name_copy(key->name, name);
    }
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

#include "daemon/api/dispatch.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/model/capacity.h"
#include "protocol/json/emit.h"

enum {
    MAX_REQUESTS = 20000,
    MAX_REPLY_BYTES = 64 << 20,
    MAX_PARTS = 100000,
};

/* A short request can cost as much as the whole of a path or a rig, and a batch has the loop to
 * itself. */
static size_t parts_touched(const struct world *world, const struct target *target) {
    enum document_kind kind = target->route->kind;
    bool is_costly = (kind == DOCUMENT_PATH || kind == DOCUMENT_RIG) && !*target->part;
    return is_costly ? document_parts(world_find(world, kind, target->name)) : 0;
}

static bool run_resolved(struct call *batch, const struct request *request,
                         const struct target *target) {
    const struct route *route = target->route;
    if (route->flags & ROUTE_ALONE) {
        return problem_set(&batch->problem, PROBLEM_INVALID_VALUE, "path",
                           "%s cannot be part of a batch", route->pattern);
    }
    if (target->options.wait) {
        return problem_set(&batch->problem, PROBLEM_INVALID_VALUE, "wait",
                           "a request in a batch cannot wait");
    }
    struct buffer body = {0};
    struct call call;
    dispatch_prepare(&call, batch->services, request, target, &body);
    call.now = batch->now;
    bool done = dispatch_run(&call, request, route);
    if (done) {
        emit_object_begin(batch->out, NULL);
        emit_integer(batch->out, "status", call.status);
        if (body.length > 0) {
            emit_encoded(batch->out, "body", body.data, body.length);
        }
        emit_object_end(batch->out);
    } else {
        batch->problem = call.problem;
    }
    buffer_finish(&body);
    return done;
}

static bool run_request(struct call *batch, const json_t *item, size_t *parts) {
    struct envelope envelope = {.request = {.client = batch->client,
                                            .role = batch->role,
                                            .peer = batch->peer,
                                            .live = batch->live}};
    struct reader reader;
    if (!reader_init(&reader, item, &batch->problem) || !read_only(&reader, envelope_fields) ||
        !envelope_read(&envelope, &reader)) {
        return false;
    }
    struct target target;
    bool done = dispatch_resolve(&target, &envelope.request, batch->options, &batch->problem) &&
                run_resolved(batch, &envelope.request, &target);
    *parts += done ? parts_touched(batch->world, &target) : 0;
    target_finish(&target);
    if (*parts > MAX_PARTS) {
        return problem_set(&batch->problem, PROBLEM_LIMIT, NULL,
                           "the paths and rigs in the requests so far have over %d keys and "
                           "displays; split the batch",
                           MAX_PARTS);
    }
    if (done && batch->out->length > MAX_REPLY_BYTES) {
        return problem_set(
            &batch->problem, PROBLEM_LIMIT, NULL,
            "the replies pass %d MiB; split the batch, or ask for less with ?fields=",
            MAX_REPLY_BYTES >> 20);
    }
    return done;
}

bool batch_post(struct call *call) {
    static const char *const known[] = {"requests", NULL};
    const json_t *requests = NULL;
    if (!read_only(&call->body, known) || !read_require(&call->body, "requests") ||
        !read_array(&call->body, "requests", MAX_REQUESTS, &requests)) {
        return false;
    }
    emit_object_begin(call->out, NULL);
    emit_number(call->out, "time", call->now);
    emit_array_begin(call->out, "responses");
    size_t parts = 0;
    for (size_t i = 0; i < json_array_size(requests); i++) {
        if (!run_request(call, json_array_get(requests, i), &parts)) {
            struct problem *problem = &call->problem;
            problem_set(problem, problem->kind, problem->field, "requests[%zu]: %s", i,
                        problem->detail);
            problem->position = (int)i + 1;
            return false;
        }
    }
    emit_array_end(call->out);
    emit_object_end(call->out);
    return true;
}

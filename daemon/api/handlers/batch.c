#include <stdlib.h>

#include "daemon/api/dispatch.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/api/task.h"
#include "daemon/model/capacity.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    MAX_REQUESTS = 20000,
    MAX_REPLY_BYTES = 64 << 20,
    MAX_PARTS = 100000,
};

/* A short request can cost as much as the whole of a path or a rig, and a batch that writes has
 * the loop to itself. */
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
    call.world = batch->world;
    call.in_transaction = batch->in_transaction;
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

static bool run_item(struct call *batch, const json_t *requests, size_t index, size_t *parts) {
    if (run_request(batch, json_array_get(requests, index), parts)) {
        return true;
    }
    struct problem *problem = &batch->problem;
    problem_set(problem, problem->kind, problem->field, "requests[%zu]: %s", index,
                problem->detail);
    problem->position = (int)index + 1;
    return false;
}

static void end_reply(struct buffer *out) {
    emit_array_end(out);
    emit_object_end(out);
}

/* A batch that only reads. It sees a snapshot, so it is atomic though the show goes on. */
struct read_batch {
    struct task task;
    struct call call;
    char *client;
    json_t *requests;
    size_t next;
    size_t parts;
};

static enum task_state read_next(struct task *task, struct buffer *out, struct problem *problem) {
    struct read_batch *batch = CONTAINER_OF(task, struct read_batch, task);
    if (batch->next == json_array_size(batch->requests)) {
        end_reply(out);
        return TASK_DONE;
    }
    batch->call.out = out;
    if (!run_item(&batch->call, batch->requests, batch->next, &batch->parts)) {
        *problem = batch->call.problem;
        return TASK_FAILED;
    }
    /* Freeing them all at the end would hold the loop. */
    json_array_set_new(batch->requests, batch->next++, json_null());
    return TASK_RUNNING;
}

static void destroy_read_batch(struct task *task) {
    struct read_batch *batch = CONTAINER_OF(task, struct read_batch, task);
    world_destroy(batch->call.world);
    json_decref(batch->requests);
    free(batch->client);
    free(batch);
}

/* Roughly what jansson allocates for the value. */
static size_t parsed_bytes(const json_t *value) {
    size_t bytes = json_is_object(value) ? 256 : 64 + json_string_length(value);
    const char *key;
    json_t *member;
    json_object_foreach ((json_t *)value, key, member) {
        bytes += 64 + strlen(key) + parsed_bytes(member);
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        bytes += parsed_bytes(json_array_get(value, i));
    }
    return bytes;
}

static struct task *create_read_batch(const struct call *call, const json_t *requests) {
    struct read_batch *batch = must_alloc(sizeof *batch);
    batch->task = (struct task){
        .step = read_next, .destroy = destroy_read_batch, .bytes = parsed_bytes(requests)};
    batch->requests = must_exist(json_copy((json_t *)requests));
    batch->client = must_copy_text(call->client);
    batch->call = *call;
    batch->call.client = batch->client;
    batch->call.world = world_snapshot(call->world);
    return &batch->task;
}

bool batch_post(struct call *call) {
    static const char *const known[] = {"requests", "dry_run", NULL};
    const json_t *requests = NULL;
    if (!read_only(&call->body, known) || !read_require(&call->body, "requests") ||
        !read_array(&call->body, "requests", MAX_REQUESTS, &requests) ||
        !read_bool(&call->body, "dry_run", &call->is_dry_run)) {
        return false;
    }
    emit_object_begin(call->out, NULL);
    emit_number(call->out, "time", call->now);
    emit_array_begin(call->out, "responses");
    if (!call->in_transaction) {
        call->task = create_read_batch(call, requests);
        return true;
    }
    size_t parts = 0;
    for (size_t i = 0; i < json_array_size(requests); i++) {
        if (!run_item(call, requests, i, &parts)) {
            return false;
        }
    }
    end_reply(call->out);
    return true;
}

#include "daemon/api/dispatch.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/api/task.h"
#include "protocol/json/emit.h"

bool dispatch_resolve(struct target *target, const struct request *request,
                      const struct options *inherited, struct problem *problem) {
    bool parsed = target_parse(target, request->method, request->url, inherited, problem);
    const struct route *route = target->route;
    /* The role comes first, so that a stranger learns nothing from other refusals. */
    if (request->role == ROLE_VISIT && route && route->flags & ROUTE_NO_VISITORS) {
        return problem_set(problem, PROBLEM_FORBIDDEN, NULL,
                           "this needs the view or the control token, not the visit token");
    }
    if (!access_permit(request->role, route ? route->role : ROLE_VIEW, problem) || !parsed ||
        !route) {
        return false;
    }
    if (route->flags & (ROUTE_LOCKSTEP | ROUTE_PEER) && !request->peer) {
        return problem_set(problem, PROBLEM_UPGRADE, NULL,
                           "%s works only over a WebSocket; open one on /v1/stream",
                           route->flags & ROUTE_PEER ? route->pattern : "lockstep");
    }
    if (route->flags & ROUTE_FILE && request->peer) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                           "%s is not JSON, so it is served only over plain HTTP", route->pattern);
    }
    return true;
}

void dispatch_prepare(struct call *call, struct services *services, const struct request *request,
                      const struct target *target, struct buffer *out) {
    *call = (struct call){
        .services = services,
        .world = services->runtime->world,
        .now = clock_now(services->runtime->clock),
        .kind = target->route->kind,
        .name = target->name,
        .part = target->part,
        .tail = target->tail,
        .url = request->url,
        .options = &target->options,
        .body = {.problem = &call->problem},
        .client = target->options.client ? target->options.client : request->client,
        .role = request->role,
        .peer = request->peer,
        .live = request->live,
        .accepts_gzip = request->accepts_gzip,
        .status = 200,
        .out = out,
    };
}

/* `rev` is 0 for what does not exist. Weak tags count, since a compressing proxy makes them so. */
static bool tags_match(const char *tags, uint64_t rev) {
    if (rev == 0) {
        return false;
    }
    while (*(tags += strspn(tags, ", \t"))) {
        const char *tag = tags + strspn(tags, "W/\"");
        char *end;
        if (*tags == '*' || (strtoull(tag, &end, 10) == rev && strchr("\", \t", *end))) {
            return true;
        }
        tags += strcspn(tags, ",");
    }
    return false;
}

static bool refuse_revision(struct call *call, uint64_t rev) {
    const char *noun = *call->name ? document_singular(call->kind) : "store";
    const char *space = *call->name ? " " : "";
    if (rev == 0) {
        return problem_set(&call->problem, PROBLEM_PRECONDITION, NULL, "the %s%s%s does not exist",
                           noun, space, call->name);
    }
    return problem_set(&call->problem, PROBLEM_PRECONDITION, NULL,
                       "the %s%s%s exists, at rev %" PRIu64, noun, space, call->name, rev);
}

static bool check_before_write(struct call *call, const struct request *request) {
    if (!request->if_match && !request->if_none_match) {
        return true;
    }
    uint64_t rev = world_rev(call->world);
    if (*call->name) {
        const struct document *document = world_find(call->world, call->kind, call->name);
        rev = document ? document->rev : 0;
    }
    bool holds = (!request->if_match || tags_match(request->if_match, rev)) &&
                 !(request->if_none_match && tags_match(request->if_none_match, rev));
    return holds || refuse_revision(call, rev);
}

static bool check_after_read(struct call *call, const struct request *request, size_t start) {
    if (request->if_match && call->rev && !tags_match(request->if_match, call->rev)) {
        return refuse_revision(call, call->rev);
    }
    if (request->if_none_match && tags_match(request->if_none_match, call->rev)) {
        call->status = 304;
        if (!call->raw.bytes) {
            call->raw.size = call->task ? 0 : call->out->length - start;
        }
        call->raw.bytes = NULL;
        call->out->length = start;
    }
    return true;
}

bool dispatch_handle(struct call *call, const struct route *route, call_handler *handler) {
    size_t start = call->out->length;
    if (!handler(call)) {
        return false;
    }
    if (call->options->fields && !(route->flags & ROUTE_OWN_FIELDS) && call->out->length > start) {
        emit_keep_fields(call->out, start, call->options->fields);
    }
    return true;
}

bool dispatch_run(struct call *call, const struct request *request, const struct route *route) {
    if (route->flags & ROUTE_NEEDS_BODY && !request->body) {
        return problem_set(&call->problem, PROBLEM_BAD_JSON, NULL, "%s %s needs %s as its body",
                           method_names[route->method], route->pattern,
                           route->flags & ROUTE_BLOB_BODY ? "a mesh or a PNG" : "a JSON object");
    }
    if (!reader_init(&call->body, request->body, &call->problem)) {
        return false;
    }
    size_t start = call->out->length;
    if (route->method == METHOD_GET) {
        bool done =
            dispatch_handle(call, route, route->handler) && check_after_read(call, request, start);
        if (!done || call->status == 304) {
            task_cancel(call->task);
            call->task = NULL;
        }
        return done;
    }
    return check_before_write(call, request) && dispatch_handle(call, route, route->handler);
}

const char *const envelope_fields[] = {"method", "path", "body", "if_rev", NULL};

bool envelope_read(struct envelope *envelope, const struct reader *object) {
    struct request *request = &envelope->request;
    int method = 0;
    double rev = -1;
    if (!read_require(object, "method") || !read_choice(object, "method", method_names, &method) ||
        !read_require(object, "path") || !read_string(object, "path", &request->url) ||
        !read_between(object, "if_rev", 0, 0x1p53, &rev)) {
        return false;
    }
    request->method = method;
    request->body = read_is_null(object, "body") ? NULL : read_member(object, "body");
    if (rev == 0) {
        request->if_none_match = "*";
    } else if (rev > 0) {
        snprintf(envelope->tag, sizeof envelope->tag, "%.17g", rev);
        request->if_match = envelope->tag;
    }
    return true;
}

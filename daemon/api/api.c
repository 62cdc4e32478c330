#include "daemon/api/api.h"

#include <stdlib.h>

#include "daemon/api/dispatch.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/api/hub.h"
#include "daemon/api/pending.h"
#include "daemon/api/task.h"
#include "daemon/api/ticker.h"
#include "daemon/events/events.h"
#include "daemon/events/scheduler.h"
#include "daemon/lockstep/lockstep.h"
#include "daemon/pairing/pairing.h"
#include "daemon/show/idler.h"
#include "daemon/show/recorder.h"
#include "daemon/store/collector.h"
#include "daemon/store/saver.h"
#include "daemon/warp/warper.h"
#include "protocol/base/alloc.h"

void api_init(struct api *api, struct runtime *runtime, struct access *access) {
    *api = (struct api){.runtime = runtime, .access = access, .services.runtime = runtime};
    list_init(&api->services.peers);
    list_init(&api->services.inputs);
    list_init(&api->services.outputs);
    api->services.tasks = task_queue_create(runtime->loop);
    /* First, so that an event goes out before the views of the same commit. */
    api->services.events = events_create(runtime);
    api->services.pairing = pairing_create(&api->services);
    api->services.warper = warper_create(runtime);
    api->hub = hub_create(&api->services);
    api->services.lockstep = lockstep_create(runtime);
}

void api_finish(struct api *api) {
    lockstep_destroy(api->services.lockstep);
    hub_destroy(api->hub);
    warper_destroy(api->services.warper);
    events_destroy(api->services.events);
    pairing_destroy(api->services.pairing);
    task_queue_destroy(api->services.tasks);
}

static void on_saved(void *context, uint64_t rev, const struct problem *failure) {
    struct api *api = context;
    pending_saved(api->pending, rev, failure);
}

void api_lead(struct api *api, struct store *store) {
    /* In this order: a reply that a commit sets free must find that commit known to the saver. */
    api->services.saver =
        saver_create(api->runtime->loop, api->runtime->world, store, on_saved, api);
    api->pending = pending_create(&api->services);
    api->runtime->ticker = ticker_create(api->runtime);
    api->runtime->scheduler = scheduler_create(&api->services);
    api->idler = idler_create(api->runtime);
    api->recorder = recorder_create(api->runtime);
    api->collector = collector_create(api->runtime->loop, api->runtime->world, api->runtime->clock);
}

static void stop_own_changes(struct api *api) {
    idler_destroy(api->idler);
    api->idler = NULL;
    recorder_destroy(api->recorder);
    api->recorder = NULL;
    collector_destroy(api->collector);
    api->collector = NULL;
    scheduler_destroy(api->runtime->scheduler);
    api->runtime->scheduler = NULL;
    if (api->runtime->ticker) {
        ticker_destroy(api->runtime->ticker);
        api->runtime->ticker = NULL;
    }
}

void api_resign(struct api *api, const struct problem *reason) {
    if (!api->services.saver) {
        return;
    }
    stop_own_changes(api);
    pending_refuse_all(api->pending, reason);
    pending_destroy(api->pending);
    saver_destroy(api->services.saver);
    api->pending = NULL;
    api->services.saver = NULL;
}

void api_stop(struct api *api, void (*stopped)(void *context, bool saved), void *context) {
    api->is_stopping = true;
    recorder_flush(api->recorder);
    stop_own_changes(api);
    if (api->services.saver) {
        saver_finish(api->services.saver, stopped, context);
    } else {
        stopped(context, true);
    }
}

static bool run_in_transaction(struct call *call, const struct request *request,
                               const struct route *route) {
    struct cluster_hooks *cluster = call->services->cluster;
    world_begin(call->world, call->now);
    call->in_transaction = true;
    bool done = dispatch_run(call, request, route);
    if (!(done || call->commits_anyway) || (cluster && !cluster->admit(cluster, &call->problem))) {
        world_rollback(call->world);
        return false;
    }
    if (call->is_dry_run) {
        world_rollback(call->world);
        return true;
    }
    return world_commit(call->world) ? done
                                     : problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL,
                                                   "this daemon has just lost the lead; try again");
}

bool api_refuse(struct api *api, struct exchange *exchange, const struct problem *problem) {
    api->runtime->metrics.refusals++;
    response_refuse(&exchange->response, problem);
    return true;
}

bool api_has_state(const struct api *api, struct problem *problem) {
    return !api->services.cluster || api->services.cluster->has_state ||
           problem_set(problem, PROBLEM_UNAVAILABLE, NULL,
                       "this daemon has not joined its cluster yet: %s",
                       services_trouble(&api->services));
}

/* Whether the caller's role rules out that the route writes. */
static bool is_viewers_batch(const struct request *request, const struct route *route) {
    return route->flags & ROUTE_BATCH && request->role <= ROLE_VIEW;
}

static bool has_only_gets(const json_t *batch) {
    const json_t *requests = json_object_get(batch, "requests");
    for (size_t i = 0; i < json_array_size(requests); i++) {
        const json_t *method = json_object_get(json_array_get(requests, i), "method");
        if (!json_is_string(method) || strcmp(json_string_value(method), "GET") != 0) {
            return false;
        }
    }
    return true;
}

static bool may_write(const struct request *request, const struct route *route) {
    if (route->flags & ROUTE_BATCH) {
        return !is_viewers_batch(request, route) && !has_only_gets(request->body);
    }
    return route->flags & ROUTE_WRITES;
}

static void on_task_ended(void *context, const struct problem *failure) {
    struct exchange *exchange = context;
    exchange->task = NULL;
    if (failure) {
        response_refuse(&exchange->response, failure);
    }
    exchange->answered(exchange);
}

/* True if the response is there already. */
static bool start_task(struct api *api, struct exchange *exchange, struct task *task) {
    struct problem problem;
    switch (task_run_slice(task, &exchange->response.body, &problem)) {
    case TASK_DONE:
        return true;
    case TASK_FAILED:
        return api_refuse(api, exchange, &problem);
    case TASK_RUNNING:
    case TASK_WAITING:
        break;
    }
    if (!task_queue_has_room(api->services.tasks, task)) {
        task_cancel(task);
        problem_set(&problem, PROBLEM_UNAVAILABLE, NULL,
                    "too many long replies are being made; try again");
        return api_refuse(api, exchange, &problem);
    }
    exchange->task = task;
    task_queue_add(api->services.tasks, task, &exchange->response.body, on_task_ended, exchange);
    return false;
}

bool api_submit(struct api *api, const struct request *request, struct exchange *exchange) {
    struct problem problem;
    api->runtime->metrics.requests++;
    if (!dispatch_resolve(&exchange->target, request, NULL, &problem)) {
        return api_refuse(api, exchange, &problem);
    }
    const struct route *route = exchange->target.route;
    if ((route->role != ROLE_NOBODY || route->flags & ROUTE_WRITES) &&
        !(route->flags & ROUTE_FILE) && !api_has_state(api, &problem)) {
        return api_refuse(api, exchange, &problem);
    }
    peer_take_name(request->peer, exchange->target.options.client);
    if (api->services.cluster && route->flags & (ROUTE_WRITES | ROUTE_LOCKSTEP) &&
        !is_viewers_batch(request, route)) {
        return api->services.cluster->submit(api->services.cluster, request, exchange);
    }
    return api_run(api, request, exchange);
}

bool api_run(struct api *api, const struct request *request, struct exchange *exchange) {
    struct response *response = &exchange->response;
    const struct route *route = exchange->target.route;
    bool writes = may_write(request, route);
    struct call call;
    dispatch_prepare(&call, &api->services, request, &exchange->target, &response->body);
    bool done;
    if (!writes) {
        done = dispatch_run(&call, request, route);
    } else if (api->is_stopping) {
        done = problem_set(&call.problem, PROBLEM_UNAVAILABLE, NULL, "the daemon is stopping");
    } else {
        done = run_in_transaction(&call, request, route);
    }
    if (!done) {
        return api_refuse(api, exchange, &call.problem);
    }
    if (route->flags & ROUTE_LOCKSTEP && route->handler != lockstep_ready) {
        hub_nodes_changed(api->hub);
    }
    response->status = call.status;
    response->rev = call.rev;
    response->raw = call.raw;
    if (call.task) {
        return start_task(api, exchange, call.task);
    }
    if (!writes || request->live) {
        return true;
    }
    if (call.resume) {
        pending_defer(api->pending, exchange, &call);
        return false;
    }
    return !pending_hold_until_saved(api->pending, exchange);
}

void api_add_peer(struct api *api, struct peer *peer) {
    peer->id = ++api->runtime->metrics.websockets;
    peer->connected = clock_now(api->runtime->clock);
    list_init(&peer->held);
    list_append(&api->services.peers, &peer->link);
}

void api_remove_peer(struct api *api, struct peer *peer) {
    if (api->services.cluster) {
        api->services.cluster->forget(api->services.cluster, peer);
    }
    lockstep_forget(api->services.lockstep, peer);
    hub_forget(peer);
    hub_nodes_changed(api->hub);
    api->runtime->metrics.skipped_updates += peer->skipped;
    list_remove(&peer->link);
    json_decref(peer->scene_report);
    free(peer->name);
}

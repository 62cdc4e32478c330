#include "daemon/api/api.h"

#include <stdlib.h>

#include "daemon/api/dispatch.h"
#include "daemon/api/hub.h"
#include "daemon/api/pending.h"
#include "daemon/api/reply_cache.h"
#include "daemon/api/ticker.h"
#include "daemon/lockstep/lockstep.h"
#include "daemon/store/saver.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

void api_init(struct api *api) {
    list_init(&api->peers);
    list_init(&api->inputs);
    api->reply_cache = reply_cache_create(api->world);
    api->hub = hub_create(api);
    api->lockstep = lockstep_create(api);
}

void api_finish(struct api *api) {
    lockstep_destroy(api->lockstep);
    hub_destroy(api->hub);
    reply_cache_destroy(api->reply_cache);
}

static void on_saved(void *context, uint64_t rev, const struct problem *failure) {
    struct api *api = context;
    pending_saved(api->pending, rev, failure);
}

void api_lead(struct api *api, struct store *store) {
    /* In this order: a reply that a commit sets free must find that commit known to the saver. */
    api->saver = saver_create(api->loop, api->world, store, on_saved, api);
    api->pending = pending_create(api);
    api->ticker = ticker_create(api);
}

static void stop_motion(struct api *api) {
    if (api->ticker) {
        ticker_destroy(api->ticker);
        api->ticker = NULL;
    }
}

void api_resign(struct api *api, const struct problem *reason) {
    if (!api->saver) {
        return;
    }
    stop_motion(api);
    pending_refuse_all(api->pending, reason);
    pending_destroy(api->pending);
    saver_destroy(api->saver);
    api->pending = NULL;
    api->saver = NULL;
}

void api_stop(struct api *api, void (*stopped)(void *context, bool saved), void *context) {
    api->is_stopping = true;
    stop_motion(api);
    if (api->saver) {
        saver_finish(api->saver, stopped, context);
    } else {
        stopped(context, true);
    }
}

void exchange_init(struct exchange *exchange, void (*answered)(struct exchange *exchange)) {
    *exchange = (struct exchange){.answered = answered};
    list_init(&exchange->link);
}

void exchange_finish(struct exchange *exchange) {
    list_remove(&exchange->link);
    target_finish(&exchange->target);
    buffer_finish(&exchange->response.body);
}

void response_refuse(struct response *response, const struct problem *problem) {
    buffer_finish(&response->body);
    *response = (struct response){.status = problem_status(problem), .is_problem = true};
    emit_object_begin(&response->body, NULL);
    emit_problem_members(&response->body, problem);
    emit_object_end(&response->body);
}

static bool run_in_transaction(struct call *call, const struct request *request,
                               const struct route *route) {
    if (call->api->is_stopping) {
        return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "the daemon is stopping");
    }
    world_begin(call->world, call->now);
    if (!dispatch_run(call, request, route)) {
        world_rollback(call->world);
        return false;
    }
    return world_commit(call->world) ||
           problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL,
                       "this daemon has just lost the lead; try again");
}

bool api_refuse(struct api *api, struct exchange *exchange, const struct problem *problem) {
    api->metrics.refusals++;
    response_refuse(&exchange->response, problem);
    return true;
}

bool api_has_state(const struct api *api, struct problem *problem) {
    return !api->cluster || api->cluster->has_state ||
           problem_set(problem, PROBLEM_UNAVAILABLE, NULL,
                       "this daemon has not joined its cluster yet: %s", api_trouble(api));
}

const char *api_trouble(const struct api *api) {
    const char *trouble = api->cluster ? api->cluster->trouble(api->cluster) : NULL;
    return trouble || !api->saver ? trouble : saver_trouble(api->saver);
}

bool api_submit(struct api *api, const struct request *request, struct exchange *exchange) {
    struct problem problem;
    exchange->api = api;
    api->metrics.requests++;
    if (!dispatch_resolve(&exchange->target, request, NULL, &problem)) {
        return api_refuse(api, exchange, &problem);
    }
    const struct route *route = exchange->target.route;
    if (route->role != ROLE_NOBODY && !(route->flags & ROUTE_FILE) &&
        !api_has_state(api, &problem)) {
        return api_refuse(api, exchange, &problem);
    }
    peer_take_name(request->peer, exchange->target.options.client);
    if (api->cluster && route->flags & (ROUTE_WRITES | ROUTE_LOCKSTEP)) {
        return api->cluster->submit(api->cluster, request, exchange);
    }
    return api_run(api, request, exchange);
}

bool api_run(struct api *api, const struct request *request, struct exchange *exchange) {
    struct response *response = &exchange->response;
    const struct route *route = exchange->target.route;
    bool writes = route->flags & ROUTE_WRITES;
    if (reply_cache_answer(api->reply_cache, request, response)) {
        return true;
    }
    struct call call;
    dispatch_prepare(&call, api, request, &exchange->target, &response->body);
    if (!(writes ? run_in_transaction : dispatch_run)(&call, request, route)) {
        return api_refuse(api, exchange, &call.problem);
    }
    reply_cache_keep(api->reply_cache, request, &call);
    response->status = call.status;
    response->rev = call.rev;
    response->raw = call.raw;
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
    peer->id = ++api->metrics.websockets;
    peer->connected = clock_now(api->clock);
    list_init(&peer->held);
    list_append(&api->peers, &peer->link);
}

void api_remove_peer(struct api *api, struct peer *peer) {
    if (api->cluster) {
        api->cluster->forget(api->cluster, peer);
    }
    lockstep_forget(api->lockstep, peer);
    hub_forget(peer);
    api->metrics.skipped_updates += peer->skipped;
    list_remove(&peer->link);
    free(peer->name);
}

#include "daemon/api/pending.h"

#include <stdlib.h>

#include "daemon/api/dispatch.h"
#include "daemon/store/saver.h"
#include "protocol/base/alloc.h"

struct waiting {
    struct api *api;
    struct world_observer observer;
    struct list deferred;
    struct list unsaved; /* by `awaited_rev`, which never falls */
};

static struct exchange *exchange_of(struct list *link) {
    return CONTAINER_OF(link, struct exchange, link);
}

static void refuse(struct exchange *exchange, const struct problem *problem) {
    response_refuse(&exchange->response, problem);
    exchange->answered(exchange);
}

static bool subject_changed(const struct waiting *waiting, const struct exchange *exchange) {
    const struct target *target = &exchange->target;
    const struct document *subject =
        world_find(waiting->api->world, target->route->kind, target->name);
    return !subject || subject->rev >= exchange->awaited_rev;
}

static void resume(struct waiting *waiting, struct exchange *exchange) {
    struct response *response = &exchange->response;
    struct call call;
    dispatch_prepare(&call, waiting->api, &(struct request){.role = ROLE_CONTROL},
                     &exchange->target, &response->body);
    call.token = exchange->token;
    call.status = response->status;
    if (!dispatch_handle(&call, exchange->target.route, exchange->resume)) {
        refuse(exchange, &call.problem);
    } else if (call.resume) {
        waiting_defer(waiting, exchange, &call);
    } else {
        response->status = call.status;
        response->rev = call.rev;
        if (!waiting_hold_until_saved(waiting, exchange)) {
            exchange->answered(exchange);
        }
    }
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    (void)commit;
    struct waiting *waiting = CONTAINER_OF(observer, struct waiting, observer);
    struct list round;
    list_init(&round);
    list_move_all(&round, &waiting->deferred);
    for (struct list *link; (link = list_pop(&round));) {
        if (subject_changed(waiting, exchange_of(link))) {
            resume(waiting, exchange_of(link));
        } else {
            list_append(&waiting->deferred, link);
        }
    }
}

struct waiting *waiting_create(struct api *api) {
    struct waiting *waiting = must_alloc(sizeof *waiting);
    waiting->api = api;
    list_init(&waiting->deferred);
    list_init(&waiting->unsaved);
    waiting->observer.committed = on_commit;
    world_observe(api->world, &waiting->observer);
    return waiting;
}

void waiting_destroy(struct waiting *waiting) {
    if (waiting) {
        list_remove(&waiting->observer.link);
        free(waiting);
    }
}

void waiting_defer(struct waiting *waiting, struct exchange *exchange, const struct call *call) {
    exchange->resume = call->resume;
    exchange->token = call->token;
    exchange->awaited_rev = world_rev(waiting->api->world) + 1;
    list_append(&waiting->deferred, &exchange->link);
}

bool waiting_hold_until_saved(struct waiting *waiting, struct exchange *exchange) {
    exchange->awaited_rev = saver_hurry(waiting->api->saver);
    if (exchange->awaited_rev == 0) {
        return false;
    }
    list_append(&waiting->unsaved, &exchange->link);
    return true;
}

void waiting_saved(struct waiting *waiting, uint64_t rev, const struct problem *failure) {
    while (!list_is_empty(&waiting->unsaved) &&
           exchange_of(waiting->unsaved.next)->awaited_rev <= rev) {
        struct exchange *exchange = exchange_of(list_pop(&waiting->unsaved));
        if (failure) {
            refuse(exchange, failure);
        } else {
            exchange->answered(exchange);
        }
    }
}

void waiting_refuse_all(struct waiting *waiting, const struct problem *problem) {
    list_move_all(&waiting->unsaved, &waiting->deferred);
    for (struct list *link; (link = list_pop(&waiting->unsaved));) {
        refuse(exchange_of(link), problem);
    }
}

#include "daemon/api/pending.h"

#include <stdlib.h>

#include "daemon/api/dispatch.h"
#include "daemon/store/saver.h"
#include "protocol/base/alloc.h"

struct pending {
    struct services *services;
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

static bool subject_changed(const struct pending *pending, const struct exchange *exchange) {
    const struct target *target = &exchange->target;
    const struct document *subject =
        world_find(pending->services->runtime->world, target->route->kind, target->name);
    return !subject || subject->rev >= exchange->awaited_rev;
}

static void resume(struct pending *pending, struct exchange *exchange) {
    struct response *response = &exchange->response;
    struct call call;
    dispatch_prepare(&call, pending->services, &(struct request){.role = ROLE_CONTROL},
                     &exchange->target, &response->body);
    call.token = exchange->token;
    call.status = response->status;
    if (!dispatch_handle(&call, exchange->target.route, exchange->resume)) {
        refuse(exchange, &call.problem);
    } else if (call.resume) {
        pending_defer(pending, exchange, &call);
    } else {
        response->status = call.status;
        response->rev = call.rev;
        if (!pending_hold_until_saved(pending, exchange)) {
            exchange->answered(exchange);
        }
    }
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    (void)commit;
    struct pending *pending = CONTAINER_OF(observer, struct pending, observer);
    struct list round;
    list_init(&round);
    list_move_all(&round, &pending->deferred);
    for (struct list *link; (link = list_pop(&round));) {
        if (subject_changed(pending, exchange_of(link))) {
            resume(pending, exchange_of(link));
        } else {
            list_append(&pending->deferred, link);
        }
    }
}

struct pending *pending_create(struct services *services) {
    struct pending *pending = must_alloc(sizeof *pending);
    pending->services = services;
    list_init(&pending->deferred);
    list_init(&pending->unsaved);
    pending->observer.committed = on_commit;
    world_observe(services->runtime->world, &pending->observer);
    return pending;
}

void pending_destroy(struct pending *pending) {
    if (pending) {
        list_remove(&pending->observer.link);
        free(pending);
    }
}

void pending_defer(struct pending *pending, struct exchange *exchange, const struct call *call) {
    exchange->resume = call->resume;
    exchange->token = call->token;
    exchange->awaited_rev = world_rev(pending->services->runtime->world) + 1;
    list_append(&pending->deferred, &exchange->link);
}

bool pending_hold_until_saved(struct pending *pending, struct exchange *exchange) {
    exchange->awaited_rev = saver_hurry(pending->services->saver);
    if (exchange->awaited_rev == 0) {
        return false;
    }
    list_append(&pending->unsaved, &exchange->link);
    return true;
}

void pending_saved(struct pending *pending, uint64_t rev, const struct problem *failure) {
    while (!list_is_empty(&pending->unsaved) &&
           exchange_of(pending->unsaved.next)->awaited_rev <= rev) {
        struct exchange *exchange = exchange_of(list_pop(&pending->unsaved));
        if (failure) {
            refuse(exchange, failure);
        } else {
            exchange->answered(exchange);
        }
    }
}

void pending_refuse_all(struct pending *pending, const struct problem *problem) {
    list_move_all(&pending->unsaved, &pending->deferred);
    for (struct list *link; (link = list_pop(&pending->unsaved));) {
        refuse(exchange_of(link), problem);
    }
}

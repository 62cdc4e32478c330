#include "daemon/cluster/joins.h"

#include <stdlib.h>

#include "daemon/api/dispatch.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/lockstep/lockstep.h"
#include "protocol/base/alloc.h"

enum {
    MOST_JOINS_A_PEER = 64
};

struct join {
    struct peer *peer;
    char rig[NAME_SIZE];
    char *url;
    json_t *body;
    struct list link;
};

static void destroy_join(struct join *join) {
    list_remove(&join->link);
    json_decref(join->body);
    free(join->url);
    free(join);
}

/* Those of one rig, or with NULL all. Returns how many the peer has left. */
static size_t remove_joins(struct list *joins, const struct peer *peer, const char *rig) {
    size_t left = 0;
    list_for_each_safe (link, joins) {
        struct join *join = CONTAINER_OF(link, struct join, link);
        if (join->peer == peer && (!rig || strcmp(join->rig, rig) == 0)) {
            destroy_join(join);
        } else {
            left += join->peer == peer;
        }
    }
    return left;
}

static bool check_join(struct api *api, const struct request *request, struct exchange *exchange) {
    struct route route = *exchange->target.route;
    route.handler = lockstep_check_join;
    struct call call;
    dispatch_prepare(&call, &api->services, request, &exchange->target, &exchange->response.body);
    if (!dispatch_run(&call, request, &route)) {
        api_refuse(api, exchange, &call.problem);
        return false;
    }
    exchange->response.status = call.status;
    return true;
}

enum join_outcome joins_note(struct list *joins, struct api *api, const struct request *request,
                             struct exchange *exchange) {
    const struct target *target = &exchange->target;
    if (target->route->handler == lockstep_leave && json_object_size(request->body) == 0) {
        remove_joins(joins, request->peer, target->name);
    }
    if (target->route->handler != lockstep_join) {
        return JOIN_NONE;
    }
    if (!check_join(api, request, exchange)) {
        return JOIN_REFUSED;
    }
    if (remove_joins(joins, request->peer, target->name) >= MOST_JOINS_A_PEER) {
        /* The leader has the same limit, and refuses it. */
        return JOIN_NONE;
    }
    struct join *join = must_alloc(sizeof *join);
    join->peer = request->peer;
    name_copy(join->rig, target->name);
    join->url = must_copy_text(request->url);
    join->body = json_incref((json_t *)request->body);
    list_append(joins, &join->link);
    return JOIN_KEPT;
}

void joins_forget(struct list *joins, const struct peer *peer) {
    remove_joins(joins, peer, NULL);
}

void joins_repeat(struct list *joins, struct api *api) {
    /* Each is noted anew as it is submitted. */
    struct list earlier;
    list_init(&earlier);
    list_move_all(&earlier, joins);
    list_for_each_safe (link, &earlier) {
        struct join *join = CONTAINER_OF(link, struct join, link);
        struct request request = {
            .method = METHOD_POST,
            .url = join->url,
            .body = join->body,
            .client = join->peer->name,
            .role = join->peer->role,
            .peer = join->peer,
            .live = true,
        };
        struct exchange exchange;
        exchange_init(&exchange, NULL);
        api_submit(api, &request, &exchange);
        exchange_finish(&exchange);
        destroy_join(join);
    }
}

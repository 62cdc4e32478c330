#include "daemon/api/reply_cache.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

enum {
    MAX_REPLIES = 256,
    MAX_REPLY_BYTES = 16 << 10,
};

struct recall {
    struct world_observer observer;
    struct map replies; /* by URL */
};

struct reply {
    uint64_t rev;
    size_t length;
    char body[];
};

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    (void)commit;
    map_finish(&CONTAINER_OF(observer, struct recall, observer)->replies, free);
}

struct recall *recall_create(struct world *world) {
    struct recall *recall = must_alloc(sizeof *recall);
    recall->observer.committed = on_commit;
    world_observe(world, &recall->observer);
    return recall;
}

void recall_destroy(struct recall *recall) {
    if (recall) {
        list_remove(&recall->observer.link);
        map_finish(&recall->replies, free);
        free(recall);
    }
}

static bool depends_on_url_alone(const struct request *request) {
    return request->method == METHOD_GET && !request->body && !request->live &&
           !request->if_match && !request->if_none_match;
}

bool recall_answer(struct recall *recall, const struct request *request,
                   struct response *response) {
    const struct reply *reply =
        depends_on_url_alone(request) ? map_get(&recall->replies, request->url) : NULL;
    if (reply) {
        response->status = 200;
        response->rev = reply->rev;
        buffer_append(&response->body, reply->body, reply->length);
    }
    return reply != NULL;
}

void recall_keep(struct recall *recall, const struct request *request, const struct call *call) {
    size_t length = call->out->length;
    if (!depends_on_url_alone(request) || call->read_count == 0 || call->asset.content_type ||
        length > MAX_REPLY_BYTES || recall->replies.count == MAX_REPLIES) {
        return;
    }
    struct reply *reply = must_alloc(sizeof *reply + length);
    reply->rev = call->rev;
    reply->length = length;
    memcpy(reply->body, call->out->data, length);
    free(map_put(&recall->replies, request->url, reply));
}

#include "daemon/api/reply_cache.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

enum {
    MAX_REPLIES = 256,
    MAX_REPLY_BYTES = 16 << 10,
};

struct reply_cache {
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
    map_finish(&CONTAINER_OF(observer, struct reply_cache, observer)->replies, free);
}

struct reply_cache *reply_cache_create(struct world *world) {
    struct reply_cache *cache = must_alloc(sizeof *cache);
    cache->observer.committed = on_commit;
    world_observe(world, &cache->observer);
    return cache;
}

void reply_cache_destroy(struct reply_cache *cache) {
    if (cache) {
        list_remove(&cache->observer.link);
        map_finish(&cache->replies, free);
        free(cache);
    }
}

static bool depends_on_url_alone(const struct request *request) {
    return request->method == METHOD_GET && !request->body && !request->live &&
           !request->if_match && !request->if_none_match;
}

bool reply_cache_answer(struct reply_cache *cache, const struct request *request,
                        struct response *response) {
    const struct reply *reply =
        depends_on_url_alone(request) ? map_get(&cache->replies, request->url) : NULL;
    if (reply) {
        response->status = 200;
        response->rev = reply->rev;
        buffer_append(&response->body, reply->body, reply->length);
    }
    return reply != NULL;
}

void reply_cache_keep(struct reply_cache *cache, const struct request *request,
                      const struct call *call) {
    size_t length = call->out->length;
    if (!depends_on_url_alone(request) || call->read_count == 0 || call->raw.content_type ||
        length > MAX_REPLY_BYTES || cache->replies.count == MAX_REPLIES) {
        return;
    }
    struct reply *reply = must_alloc(sizeof *reply + length);
    reply->rev = call->rev;
    reply->length = length;
    memcpy(reply->body, call->out->data, length);
    free(map_put(&cache->replies, request->url, reply));
}

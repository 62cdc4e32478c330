#include "tests/fuzz/stage.h"

#include <stdlib.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/model/motion/motion.h"
#include "daemon/pages/pages.h"
#include "daemon/pages/scenes.h"
#include "protocol/base/alloc.h"
#include "tests/fuzz/fuzz.h"

static void check_message(struct peer *peer, struct message *message) {
    (void)peer;
    expect_sound_json(message_text(message), message->length);
}

void stage_init(struct stage *stage) {
    static const char *const nothing[] = {NULL};
    *stage = (struct stage){.session.peer = {.send = check_message, .role = ROLE_CONTROL}};
    uv_loop_init(&stage->loop);
    clock_init(&stage->clock);
    stage->runtime = (struct runtime){
        .loop = &stage->loop, .world = world_create(), .clock = &stage->clock, .rate = 60};
    api_init(&stage->api, &stage->runtime, access_create(nothing, nothing));
    stage->api.services.pages = pages_create();
    scenes_create(&stage->api, NULL, &(struct problem){0});
    world_begin(stage->runtime.world, clock_now(&stage->clock));
    cameras_add_first(stage->runtime.world);
    world_commit(stage->runtime.world);
    /* The loop does not run until the saver is gone, so the store is never called. */
    api_lead(&stage->api, &stage->store);
    session_init(&stage->session, &stage->api, "/v1/stream");
}

void stage_pass_time(struct stage *stage, double seconds) {
    stage->clock.offset += seconds;
    world_begin(stage->runtime.world, clock_now(&stage->clock));
    motion_advance_all(stage->runtime.world, clock_now(&stage->clock));
    world_commit(stage->runtime.world);
}

void stage_request(struct stage *stage, enum method method, const char *url, const json_t *body) {
    struct request request = {.method = method, .url = url, .body = body, .role = ROLE_CONTROL};
    struct exchange exchange;
    exchange_init(&exchange, NULL);
    api_submit(&stage->api, &request, &exchange);
    const struct response *response = &exchange.response;
    if (response->body.length > 0 && !response->raw.content_type) {
        expect_sound_json(response->body.data, response->body.length);
    }
    exchange_finish(&exchange);
}

static void read_document(struct stage *stage, const struct document *document) {
    for (const struct route *route = routes; route->pattern; route++) {
        const char *name = strstr(route->pattern, "{name}");
        const char *rest = name ? name + strlen("{name}") : NULL;
        if (name && route->method == METHOD_GET && route->kind == document->kind &&
            !strchr(rest, '{')) {
            char *url =
                must_format("/v1/%s/%s%s", document_plural(document->kind), document->name, rest);
            stage_request(stage, METHOD_GET, url, NULL);
            free(url);
        }
    }
}

static void check_records(struct stage *stage, const struct document *document) {
    for (enum record_form form = stage->has_trusted_record ? RECORD_STORED : RECORD_BACKUP;
         form <= RECORD_LIVE; form++) {
        expect_round_trip(stage->runtime.world, document, form);
    }
}

static void each_document(struct stage *stage,
                          void (*visit)(struct stage *stage, const struct document *document)) {
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        const struct document **documents = world_list(stage->runtime.world, kind);
        for (const struct document **document = documents; *document; document++) {
            visit(stage, *document);
        }
        free(documents);
    }
}

void stage_read_all(struct stage *stage) {
    each_document(stage, read_document);
}

void stage_finish(struct stage *stage) {
    each_document(stage, check_records);
    session_finish(&stage->session);
    api_resign(&stage->api, &(struct problem){0});
    scenes_destroy(stage->api.services.scenes);
    api_finish(&stage->api);
    uv_run(&stage->loop, UV_RUN_DEFAULT);
    expect(uv_loop_close(&stage->loop) == 0, "a handle was left open");
    pages_destroy(stage->api.services.pages);
    access_destroy(stage->api.access);
    world_destroy(stage->runtime.world);
}

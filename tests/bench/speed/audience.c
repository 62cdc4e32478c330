#include "tests/bench/speed/audience.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "protocol/base/alloc.h"
#include "tests/bench/kit/http.h"

enum {
    WARM_UP_MESSAGES = 3000,
    WARM_UP_BROADCASTS = 3,
    PATIENCE_SECONDS = 10,
};

struct subscriber {
    struct websocket websocket;
    bool has_update;
};

struct writer {
    struct websocket websocket;
    struct buffer frames;
};

struct audience {
    const struct contender *contender;
    const struct script *script;
    int port;
    int epoll;
    struct writer writers[MAX_TOPICS];
    int writer_count;
    struct subscriber *subscribers;
    int subscriber_count;
    int step;
    int waiting; /* subscribers who still lack this step's update */
    double written;
};

static void connect_writers(struct audience *audience) {
    enum writing writing = audience->contender->writing;
    audience->writer_count = writing == RELAY_BY_SOCKET ? audience->script->topic_count : 1;
    for (int i = 0; i < audience->writer_count; i++) {
        char *path = writing == RELAY_BY_SOCKET
                         ? must_format("/publish%s", audience->script->topics[i])
                         : must_copy_text("/v1/stream");
        websocket_init(&audience->writers[i].websocket, audience->port, path);
        free(path);
    }
}

struct audience *audience_create(const struct contender *contender, int port,
                                 const struct script *script) {
    struct audience *audience = must_alloc(sizeof(*audience));
    audience->contender = contender;
    audience->script = script;
    audience->port = port;
    audience->epoll = epoll_create1(EPOLL_CLOEXEC);
    if (!contender_is_peer(contender)) {
        script_prepare(script, port);
    }
    connect_writers(audience);
    audience_grow(audience, script->topic_count);
    for (int sent = 0; sent < WARM_UP_MESSAGES; sent += script->topic_count) {
        audience_step(audience);
    }
    return audience;
}

void audience_destroy(struct audience *audience) {
    for (int i = 0; i < audience->writer_count; i++) {
        websocket_finish(&audience->writers[i].websocket);
        buffer_finish(&audience->writers[i].frames);
    }
    for (int i = 0; i < audience->subscriber_count; i++) {
        websocket_finish(&audience->subscribers[i].websocket);
    }
    close(audience->epoll);
    free(audience->subscribers);
    free(audience);
}

void audience_grow(struct audience *audience, int count) {
    const struct script *script = audience->script;
    audience->subscribers = must_resize(audience->subscribers, count * sizeof(struct subscriber));
    for (int i = audience->subscriber_count; i < count; i++) {
        struct websocket *websocket = &audience->subscribers[i].websocket;
        websocket_init(websocket, audience->port, script->topics[i % script->topic_count]);
        if (!contender_is_peer(audience->contender)) {
            websocket_await(websocket, PATIENCE_SECONDS); /* the current state */
        }
        /* One read for each event is enough, since an update is smaller than a read. */
        struct epoll_event event = {.events = EPOLLIN | EPOLLET, .data.u32 = (uint32_t)i};
        if (epoll_ctl(audience->epoll, EPOLL_CTL_ADD, websocket->fd, &event) != 0) {
            run_fail("cannot watch a subscriber: %s", strerror(errno));
        }
    }
    audience->subscriber_count = count;
    for (int i = 0; i < WARM_UP_BROADCASTS; i++) {
        audience_step(audience);
    }
}

static void frame_step(struct audience *audience) {
    const struct script *script = audience->script;
    if (contender_is_peer(audience->contender)) {
        for (int i = 0; i < script->topic_count; i++) {
            websocket_frame(&audience->writers[i % audience->writer_count].frames,
                            script->updates[audience->step][i]);
        }
        return;
    }
    char *call = must_format("{%s\"method\":\"PATCH\",\"path\":\"" CAMERA_PATH "\",\"body\":%s}",
                             audience->contender->writing == WRITE_ANSWERED ? "\"id\":1," : "",
                             script->writes[audience->step]);
    websocket_frame(&audience->writers[0].frames, call);
    free(call);
}

void audience_write(struct audience *audience) {
    audience->step = (audience->step + 1) % SCRIPT_STEPS;
    frame_step(audience);
    for (int i = 0; i < audience->subscriber_count; i++) {
        audience->subscribers[i].has_update = false;
    }
    audience->waiting = audience->subscriber_count;
    audience->written = run_now();
    for (int i = 0; i < audience->writer_count; i++) {
        struct writer *writer = &audience->writers[i];
        http_send(writer->websocket.fd, writer->frames.data, writer->frames.length);
        writer->frames.length = 0;
    }
}

static void check_updates(struct audience *audience) {
    const struct script *script = audience->script;
    for (int i = 0; i < audience->subscriber_count; i++) {
        struct websocket *websocket = &audience->subscribers[i].websocket;
        const char *update = script->updates[audience->step][i % script->topic_count];
        struct text got = websocket_await(websocket, 0);
        if (!script_matches(update, got)) {
            run_fail("%s sent subscriber %d\n%.*s\nin place of\n%s", audience->contender->name, i,
                     (int)got.length, got.bytes, update);
        }
    }
}

static void read_replies(struct audience *audience) {
    for (int i = 0; i < audience->writer_count; i++) {
        struct websocket *websocket = &audience->writers[i].websocket;
        websocket_read(websocket);
        for (struct text reply; websocket_next(websocket, &reply);) {
            if (text_number_after(reply, "\"status\":") >= 300) {
                run_fail("a write was refused: %.*s", (int)reply.length, reply.bytes);
            }
        }
    }
}

static void read_subscriber(struct audience *audience, struct subscriber *subscriber) {
    if (!websocket_read(&subscriber->websocket)) {
        run_fail("%s dropped a subscriber", audience->contender->name);
    }
    if (websocket_has_message(&subscriber->websocket) && !subscriber->has_update) {
        subscriber->has_update = true;
        audience->waiting--;
    }
}

static void read_subscribers(struct audience *audience) {
    struct epoll_event events[256];
    int count = epoll_wait(audience->epoll, events, ARRAY_LENGTH(events), 0);
    for (int i = 0; i < count; i++) {
        read_subscriber(audience, &audience->subscribers[events[i].data.u32]);
    }
}

double audience_poll(struct audience *audience) {
    read_subscribers(audience);
    double taken = run_now() - audience->written;
    if (audience->waiting == 0) {
        check_updates(audience);
        read_replies(audience);
        return taken;
    }
    if (taken > PATIENCE_SECONDS) {
        read_replies(audience);
        run_fail("%s left %d of %d subscribers without an update", audience->contender->name,
                 audience->waiting, audience->subscriber_count);
    }
    return 0;
}

double audience_step(struct audience *audience) {
    audience_write(audience);
    double taken = 0;
    while (taken == 0) {
        taken = audience_poll(audience);
    }
    return taken;
}

void audience_rest(struct audience *audience, double time) {
    while (run_now() < time && run_await_input(audience->epoll, time)) {
        read_subscribers(audience);
    }
}

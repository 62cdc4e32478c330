/* The row of answered writes. Each client writes a camera of its own, again as soon as it has the
 * answer. Meanwhile another camera is pushed to 16 subscribers at 60 Hz. */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "protocol/base/alloc.h"
#include "tests/bench/kit/http.h"
#include "tests/bench/kit/samples.h"
#include "tests/bench/speed/audience.h"

enum {
    MAX_CLIENTS = 32,
    SUBSCRIBERS = 16,
    PUSH_RATE = 60,
};

struct client {
    struct websocket websocket;
    char path[32];
    int calls;
};

struct record {
    int client_count;
    struct samples rates;
    struct samples push_times;
};

static double eye_x(const struct client *client) {
    return client->calls / 7.0;
}

static void write_next(struct client *client) {
    char call[160];
    client->calls++;
    snprintf(call, sizeof(call),
             "{\"id\":%d,\"method\":\"PATCH\",\"path\":\"%s\",\"body\":{\"eye\":[%.17g,3,9]}}",
             client->calls, client->path, eye_x(client));
    websocket_send(&client->websocket, call);
}

static void connect_client(struct client *client, int number, int port, int epoll) {
    snprintf(client->path, sizeof(client->path), "/v1/cameras/writer%d", number);
    free(http_call(port, "PUT", client->path, "{}"));
    websocket_init(&client->websocket, port, "/v1/stream");
    struct epoll_event event = {.events = EPOLLIN, .data.ptr = client};
    if (epoll_ctl(epoll, EPOLL_CTL_ADD, client->websocket.fd, &event) != 0) {
        run_fail("cannot watch a client: %s", strerror(errno));
    }
}

/* Takes one answer at most, so that the subscribers, who share this thread, are read promptly. */
static bool take_answer(int epoll) {
    struct epoll_event event;
    if (epoll_wait(epoll, &event, 1, 0) != 1) {
        return false;
    }
    struct client *client = event.data.ptr;
    if (!websocket_read(&client->websocket)) {
        run_fail("camrigd dropped a writer");
    }
    struct text reply;
    if (!websocket_next(&client->websocket, &reply)) {
        return false;
    }
    if (text_number_after(reply, "\"status\":") != 200 ||
        text_number_after(reply, "\"eye\":[") != eye_x(client)) {
        run_fail("write %d was answered %.*s", client->calls, (int)reply.length, reply.bytes);
    }
    write_next(client);
    return true;
}

static void measure(struct audience *audience, int epoll, double seconds, struct record *record) {
    double start = run_now();
    int answers = 0;
    for (int step = 1; step <= seconds * PUSH_RATE; step++) {
        while (run_now() < start + (double)step / PUSH_RATE) {
            answers += take_answer(epoll);
        }
        audience_write(audience);
        double taken = 0;
        while ((taken = audience_poll(audience)) == 0) {
            answers += take_answer(epoll);
        }
        samples_add(&record->push_times, taken);
    }
    samples_add(&record->rates, answers / (run_now() - start));
}

static void take_turn(const struct speed *speed, const struct script *script,
                      struct record *record) {
    struct server server = {0};
    contenders[CAMRIGD].start(&server, speed);
    struct audience *audience = audience_create(&contenders[CAMRIGD], server.port, script);
    audience_grow(audience, SUBSCRIBERS);

    struct client clients[MAX_CLIENTS] = {0};
    int count = record->client_count;
    int epoll = epoll_create1(EPOLL_CLOEXEC);
    for (int i = 0; i < count; i++) {
        connect_client(&clients[i], i, server.port, epoll);
    }
    for (int i = 0; i < count; i++) {
        write_next(&clients[i]);
    }
    measure(audience, epoll, speed->seconds, record);

    for (int i = 0; i < count; i++) {
        websocket_finish(&clients[i].websocket);
    }
    close(epoll);
    audience_destroy(audience);
    server_finish(&server);
}

void row_writes(struct speed *speed) {
    struct script *script = script_create(speed, false);
    struct record none = {.client_count = 0};
    struct record one = {.client_count = 1};
    struct record many = {.client_count = MAX_CLIENTS};
    struct record *records[] = {&none, &one, &many};
    for (int round = 0; round < speed->rounds; round++) {
        for (size_t i = 0; i < ARRAY_LENGTH(records); i++) {
            take_turn(speed, script, records[i]);
        }
    }
    script_destroy(script);

    speed_judge_at_least(speed, "Answered writes a second from 32 clients",
                         samples_median(&many.rates),
                         round(fmin(10 * samples_median(&one.rates), 10000)));
    /* A push that waited for the disk would be late by about as long as a lone write takes. */
    double delay = samples_median(&many.push_times) - samples_median(&none.push_times);
    speed_judge_at_most(speed, "Their delay to the median push / the time of a lone write",
                        delay * samples_median(&one.rates), 0.5);

    printf("\nAnswered writes, and pushes to %d subscribers meanwhile\n", SUBSCRIBERS);
    printf("  %-18s %16s %16s %14s\n", "clients", "writes a second", "push median ms",
           "push 99th ms");
    for (size_t i = 0; i < ARRAY_LENGTH(records); i++) {
        struct record *record = records[i];
        printf("  %-18d %16.0f %16.3f %14.3f\n", record->client_count,
               samples_median(&record->rates), samples_median(&record->push_times) * 1e3,
               samples_percentile(&record->push_times, 99) * 1e3);
        samples_finish(&record->rates);
        samples_finish(&record->push_times);
    }
}

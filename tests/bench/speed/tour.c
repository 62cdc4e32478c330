/* The row that sets a tour on 1,000 nodes beside Bun relaying 60 updates a second to as many. Each
 * node is a client of libcamrig, so the daemon also answers its `time` calls and pings it. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "clients/c/include/camrig.h"
#include "protocol/base/alloc.h"
#include "tests/bench/kit/http.h"
#include "tests/bench/kit/samples.h"
#include "tests/bench/speed/contender.h"
#include "tests/bench/speed/script.h"

enum {
    NODES = 1000,
    STARTS = 5,
};

/* A new client measures the clock 20 times a second, for 1.6 s. */
static const double settling_seconds = 3;
static const double turn_seconds = 5;

/* It flies, turns and zooms all the time, so every part of a view changes. */
static const char tour[] =
    "{\"loop\":true,\"keys\":["
    "{\"time\":0,\"eye\":[0,2,10],\"center\":[0,0,0]},"
    "{\"time\":5,\"eye\":[9,4,0],\"center\":[0,1,0],\"projection\":{\"fovy\":30}},"
    "{\"time\":10,\"eye\":[0,1,-7],\"center\":[1,0,0],\"projection\":{\"fovy\":70}},"
    "{\"time\":15,\"eye\":[-12,6,0],\"center\":[0,0,2],\"projection\":{\"fovy\":60}}]}";

struct node {
    struct camrig *client;
    struct camrig_subscription *view;
};

static void connect_nodes(struct node *nodes, int from, int to, const struct script *script,
                          int port) {
    char *url = must_format("127.0.0.1:%d", port);
    for (int i = from; i < to; i++) {
        struct camrig_error error;
        nodes[i].client = camrig_connect(url, NULL, &error);
        if (!nodes[i].client) {
            run_fail("%s", error.detail);
        }
        nodes[i].view = camrig_subscribe(nodes[i].client, script->topics[i % MAX_TOPICS], NULL);
        /* Real nodes do not call in step, and calls that come together cost the daemon less. */
        run_sleep_until(run_now() + 0.002);
    }
    free(url);
}

static double number_from(int port, const char *path, const char *marker) {
    char *body = http_call(port, "GET", path, NULL);
    double number = text_number_after((struct text){body, strlen(body)}, marker);
    free(body);
    return number;
}

static double missed_ticks(int port) {
    return number_from(port, "/metrics", "\ncamrig_missed_ticks_total ");
}

/* Every node must show, for the time of a tick, the eye that the daemon had then. */
static void check_nodes(const struct node *nodes, int count, int port) {
    char *body = http_call(port, "GET", CAMERA_PATH, NULL);
    struct text text = {body, strlen(body)};
    double time = text_number_after(text, "\"time\":");
    double x = text_number_after(text, "\"eye\":[");
    free(body);
    for (int i = 0; i < count; i++) {
        struct camrig_view view = {0};
        bool is_known = camrig_sample(nodes[i].view, time, &view) &&
                        camrig_sample(nodes[i].view, time + view.delay, &view);
        if (!is_known || !(fabs(view.eye[0] - x) < 1e-4)) {
            run_fail("node %d has the eye at x = %.9g, not %.9g", i, view.eye[0], x);
        }
    }
}

/* Returns the ticks that were missed in the half second after each start. */
static double start_tours(const struct node *nodes, int port) {
    double missed = 0;
    for (int start = 0; start < STARTS; start++) {
        free(http_call(port, "POST", CAMERA_PATH "/stop", NULL));
        run_sleep_until(run_now() + 0.3);
        double before = missed_ticks(port);
        free(http_call(port, "POST", CAMERA_PATH "/play", "{\"path\":\"tour\"}"));
        run_sleep_until(run_now() + 0.5);
        missed += missed_ticks(port) - before;
        check_nodes(nodes, MAX_TOPICS, port);
    }
    return missed;
}

/* Returns the daemon's share of a core. */
static double take_turn(const struct speed *speed, const struct script *script, double *missed) {
    struct server server = {0};
    contenders[CAMRIGD].start(&server, speed);
    script_prepare(script, server.port);
    free(http_call(server.port, "PUT", "/v1/paths/tour", tour));
    struct node *nodes = must_alloc(NODES * sizeof *nodes);
    connect_nodes(nodes, 0, MAX_TOPICS, script, server.port);
    *missed += start_tours(nodes, server.port);
    connect_nodes(nodes, MAX_TOPICS, NODES, script, server.port);
    run_sleep_until(run_now() + settling_seconds);

    double cpu = process_cpu_seconds(&server.process);
    double start = run_now();
    run_sleep_until(start + turn_seconds);
    double load = (process_cpu_seconds(&server.process) - cpu) / (run_now() - start);
    check_nodes(nodes, NODES, server.port);

    for (int i = 0; i < NODES; i++) {
        camrig_close(nodes[i].client);
    }
    free(nodes);
    server_finish(&server);
    return load;
}

void row_tour(struct speed *speed) {
    struct script *script = script_create(speed, true);
    struct samples ours = {0};
    struct samples theirs = {0};
    double missed = 0;
    int rounds = (speed->rounds + 1) / 2;
    for (int round = 0; round < rounds; round++) {
        samples_add(&ours, take_turn(speed, script, &missed));
        samples_add(&theirs, bun_relaying_load(speed, NODES));
    }
    printf("\n%d nodes on a tour, on a rig of %d displays\n", NODES, MAX_TOPICS);
    printf("  %-18s %10.1f %% of a core\n", "camrigd", 100 * samples_median(&ours));
    printf("  %-18s %10.1f %% of a core, to relay one camera at 60 Hz\n", "bun",
           100 * samples_median(&theirs));
    printf("  %.0f ticks missed in %d starts\n", missed, rounds * STARTS);
    speed_judge_at_most(speed, "Tour on 1,000 nodes: CPU time / Bun's",
                        samples_median(&ours) / samples_median(&theirs), 0.1);
    speed_judge_at_most(speed, "Starting a tour on 64 displays: ticks missed", missed, 0);
    samples_finish(&ours);
    samples_finish(&theirs);
    script_destroy(script);
}

/* camrigd at its limits, under a memory cap: what one bad client costs another, and how time and
 * memory grow with the number of cameras and of connections. Usage: limits CAMRIGD */
#include <math.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "protocol/base/alloc.h"
#include "tests/bench/kit/http.h"
#include "tests/bench/kit/samples.h"
#include "tests/bench/kit/websocket.h"
#include "tests/bench/limits/capped.h"
#include "tests/bench/limits/growth.h"
#include "tests/bench/limits/hogs.h"

enum {
    PROBES = 200,
    PROBE_RATE = 120,
    STORED_CAMERAS = 19000,
    WATCH_SECONDS = 4,
};

/* It shares a core with the probe, and gives way to it. */
static pid_t start_hog(const struct hog *hog, int port) {
    fflush(stdout);
    pid_t child = fork();
    if (child < 0) {
        run_fail("cannot fork");
    }
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        sched_setscheduler(0, SCHED_IDLE, &(struct sched_param){0});
        hog->run(port);
        _exit(EXIT_FAILURE);
    }
    return child;
}

/* The time from each write until another connection has its update. */
static struct samples probe(int port) {
    struct websocket writer, subscriber;
    websocket_init(&writer, port, "/v1/stream");
    websocket_init(&subscriber, port, "/v1/cameras/main");
    websocket_await(&subscriber, 10);
    struct samples delays = {0};
    double start = run_now() + 0.2;
    for (int i = 1; i <= PROBES; i++) {
        char *call = must_format(
            "{\"method\":\"PATCH\",\"path\":\"/v1/cameras/main\",\"body\":{\"data\":%d}}", i);
        run_sleep_until(start + (double)i / PROBE_RATE);
        double sent = run_now();
        websocket_send(&writer, call);
        websocket_await(&subscriber, 10);
        samples_add(&delays, (run_now() - sent) * 1e3);
        free(call);
    }
    websocket_finish(&writer);
    websocket_finish(&subscriber);
    return delays;
}

static void add_wall(int port) {
    free(http_call(port, "PUT", "/v1/cameras/hog", "{}"));
    free(http_call(port, "PUT", "/v1/rigs/wall",
                   "{\"camera\":\"hog\",\"layout\":{\"type\":\"wall\",\"rows\":32,\"columns\":32,"
                   "\"panel\":[1,1]}}"));
}

static void stop_hog(const struct hog *hog, pid_t child) {
    if (waitpid(child, NULL, WNOHANG) != 0) {
        run_fail("the client that %s ended early", hog->name);
    }
    kill(child, SIGKILL);
    waitpid(child, NULL, 0);
}

static void measure_hog(const char *program, const struct hog *hog) {
    struct server server = {0};
    start_capped(&server, program);
    add_wall(server.port);
    double cpu = process_cpu_seconds(&server.process);
    double start = run_now();
    pid_t child = start_hog(hog, server.port);
    struct samples delays = probe(server.port);
    double load = (process_cpu_seconds(&server.process) - cpu) / (run_now() - start);
    stop_hog(hog, child);
    printf("%-38s %7.2f %7.2f %7.2f %7.0f%% %9.0f\n", hog->name, samples_median(&delays),
           samples_percentile(&delays, 99), samples_percentile(&delays, 100), load * 100,
           peak_mib(&server));
    samples_finish(&delays);
    server_finish(&server);
}

static void add_cameras(int port, int count) {
    struct buffer batch = {0};
    buffer_append_text(&batch, "{\"requests\":[");
    for (int i = 0; i < count; i++) {
        buffer_printf(&batch, "%s{\"method\":\"PUT\",\"path\":\"/v1/cameras/c%d?fields=name\"}",
                      i ? "," : "", i);
    }
    buffer_append_text(&batch, "]}");
    free(http_call(port, "POST", "/v1/batch", buffer_text(&batch)));
    buffer_finish(&batch);
}

static void measure_viewer(const char *program, const struct hog *viewer) {
    struct server server = {0};
    start_capped(&server, program);
    add_wall(server.port);
    add_cameras(server.port, STORED_CAMERAS);
    free(http_call(server.port, "PUT", "/v1/paths/tour",
                   "{\"keys\":[{\"time\":0,\"yaw\":0},{\"time\":60,\"yaw\":170}]}"));
    free(http_call(server.port, "POST", "/v1/cameras/hog/play", "{\"path\":\"tour\"}"));
    pid_t child = start_hog(viewer, server.port);
    run_sleep_until(run_now() + 1);
    struct websocket subscriber;
    websocket_init(&subscriber, server.port, "/v1/cameras/hog");
    websocket_await(&subscriber, 10);
    double start = run_now();
    double last = start;
    double longest = 0;
    int updates = 0;
    for (; last < start + WATCH_SECONDS; updates++) {
        websocket_await(&subscriber, 10);
        longest = fmax(longest, run_now() - last);
        last = run_now();
    }
    stop_hog(viewer, child);
    printf("%-38s %9.1f %12.1f\n", viewer->name, updates / (last - start), longest * 1e3);
    websocket_finish(&subscriber);
    server_finish(&server);
}

static void measure_connections(const char *program) {
    struct server server = {0};
    start_capped(&server, program);
    const char *said = strstr(buffer_text(&server.process.seen), "taking up to ");
    int count = said ? (int)strtol(said + strlen("taking up to "), NULL, 10) : 0;
    if (count == 0) {
        run_fail("the daemon did not say how many connections it takes");
    }
    struct websocket *clients = must_alloc(count * sizeof *clients);
    for (int i = 0; i < count; i++) {
        websocket_init(&clients[i], server.port, "/v1/cameras/main");
        /* So that the daemon has let go of the HTTP connection that this one was. */
        websocket_await(&clients[i], 10);
    }
    double start = run_now();
    struct buffer input = {0};
    int fd = http_connect(server.port);
    static const char request[] = "GET /v1/time HTTP/1.1\r\nHost: localhost\r\n\r\n";
    http_send(fd, request, strlen(request));
    int status = http_read_head(fd, &input);
    printf("\n%d subscribers take %.0f MiB; one more connection gets %d after %.2f ms\n", count,
           peak_mib(&server), status, (run_now() - start) * 1e3);
    close(fd);
    buffer_finish(&input);
    for (int i = 0; i < count; i++) {
        websocket_finish(&clients[i]);
    }
    free(clients);
    server_finish(&server);
}

int main(int argc, char **argv) {
    if (argc != 2) {
        run_fail("usage: limits CAMRIGD");
    }
    run_begin(CORE_GENERATOR);
    printf("A moving camera's updates, while\n%-38s %9s %12s\n", "another client", "a second",
           "worst gap ms");
    for (const struct hog *viewer = viewers; viewer->name; viewer++) {
        measure_viewer(argv[1], viewer);
    }
    printf("\ncamrigd has one core and %d MiB. From a write to a subscriber, in ms, while\n",
           MEMORY_CAP_MIB);
    printf("%-38s %7s %7s %7s %8s %9s\n", "another client", "median", "99%", "worst", "CPU",
           "peak MiB");
    for (const struct hog *hog = hogs; hog->name; hog++) {
        measure_hog(argv[1], hog);
    }
    measure_growth(argv[1]);
    measure_full_store(argv[1]);
    measure_connections(argv[1]);
    return EXIT_SUCCESS;
}

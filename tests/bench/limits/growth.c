#include "tests/bench/limits/growth.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/bench/kit/http.h"
#include "tests/bench/kit/samples.h"
#include "tests/bench/limits/capped.h"

enum {
    REPEATS = 3
};

#define GROWTH_TABLE(X)       \
    X(CREATE, "batch, ms")    \
    X(LIST, "list, ms")       \
    X(BACKUP, "backup, ms")   \
    X(RESTORE, "restore, ms") \
    X(START, "start, ms")     \
    X(MEMORY, "memory, KiB")

enum growth {
#define X(constant, title) constant,
    GROWTH_TABLE(X)
#undef X
    GROWTHS
};

static char *timed_call(struct samples *times, int port, const char *method, const char *path,
                        const char *body) {
    double start = run_now();
    char *reply = http_call(port, method, path, body);
    samples_add(times, (run_now() - start) * 1e3);
    return reply;
}

/* PUTs the body under `count` numbered names. */
static char *batch_of(const char *prefix, int count, const char *body) {
    struct buffer batch = {0};
    for (int i = 0; i < count; i++) {
        buffer_printf(&batch, "%s{\"method\":\"PUT\",\"path\":\"/v1/%s%d\",\"body\":%s}",
                      i == 0 ? "{\"requests\":[" : ",", prefix, i, body);
    }
    buffer_append_text(&batch, "]}");
    return buffer_take(&batch);
}

static void measure_cameras(const char *program, int count, struct samples figures[GROWTHS]) {
    char *batch = batch_of("cameras/c", count, "{\"yaw\":12.3}");
    struct server server = {0};
    struct server fresh = {0};
    start_capped(&server, program);
    start_capped(&fresh, program);
    double empty = process_resident_bytes(&server.process);
    free(timed_call(&figures[CREATE], server.port, "POST", "/v1/batch", batch));
    free(timed_call(&figures[LIST], server.port, "GET", "/v1/cameras", NULL));
    char *backup = timed_call(&figures[BACKUP], server.port, "GET", "/v1/backup", NULL);
    free(timed_call(&figures[RESTORE], fresh.port, "PUT", "/v1/backup", backup));
    process_stop(&server.process, SIGTERM);
    double start = run_now();
    start_capped(&server, program);
    samples_add(&figures[START], (run_now() - start) * 1e3);
    samples_add(&figures[MEMORY], (process_resident_bytes(&server.process) - empty) / 1024);
    server_finish(&server);
    server_finish(&fresh);
    free(backup);
    free(batch);
}

void measure_growth(const char *program) {
#define X(constant, title) title,
    static const char *const titles[] = {GROWTH_TABLE(X)};
#undef X
    struct samples few[GROWTHS] = {0};
    struct samples many[GROWTHS] = {0};
    for (int i = 0; i < REPEATS; i++) {
        measure_cameras(program, 1000, few);
        measure_cameras(program, 10000, many);
    }
    printf("\n%-20s %9s %9s %7s\n", "cameras", "1,000", "10,000", "ratio");
    for (enum growth row = 0; row < GROWTHS; row++) {
        double small = samples_median(&few[row]);
        double large = samples_median(&many[row]);
        printf("%-20s %9.1f %9.1f %7.1f\n", titles[row], small, large, large / small);
        samples_finish(&few[row]);
        samples_finish(&many[row]);
    }
}

static void fill(int port, const char *prefix, int count, const char *body) {
    char *batch = batch_of(prefix, count, body);
    free(http_call(port, "POST", "/v1/batch", batch));
    free(batch);
}

void measure_full_store(const char *program) {
    struct buffer path = {0};
    for (int i = 0; i < 100; i++) {
        buffer_printf(&path, "%s{\"time\":%d,\"yaw\":%d}", i == 0 ? "{\"keys\":[" : ",", i, i);
    }
    buffer_append_text(&path, "]}");
    struct server server = {0};
    start_capped(&server, program);
    fill(server.port, "cameras/c", 19999, "{\"yaw\":12.3}");
    fill(server.port, "presets/p", 20000, "{\"yaw\":12.3}");
    fill(server.port, "paths/p", 1000, buffer_text(&path));
    fill(server.port, "rigs/r", 1000,
         "{\"layout\":{\"type\":\"wall\",\"rows\":5,\"columns\":10,\"panel\":[1,1]}}");
    struct samples times = {0};
    char *backup = timed_call(&times, server.port, "GET", "/v1/backup", NULL);
    server_finish(&server);
    /* No cap here: under it, the daemon refuses this backup for want of memory. */
    server_start_camrigd(&server, program, NULL);
    free(timed_call(&times, server.port, "PUT", "/v1/backup", backup));
    printf("\na full store's backup has %zu MiB and takes %.0f ms; restoring it takes %.0f ms and "
           "%.0f MiB\n",
           strlen(backup) >> 20, times.values[0], times.values[1], peak_mib(&server));
    server_finish(&server);
    samples_finish(&times);
    free(backup);
    buffer_finish(&path);
}

/* The row of a daemon that starts with 1,000 cameras and then has nothing to do. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "tests/bench/kit/http.h"
#include "tests/bench/kit/samples.h"
#include "tests/bench/speed/audience.h"

enum {
    CAMERAS = 1000,
    SUBSCRIBERS = 16,
};

static void call_camera(int port, const char *method, int number, const char *body) {
    char *path = must_format("/v1/cameras/camera%d", number);
    free(http_call(port, method, path, body));
    free(path);
}

/* From before the process exists until it has answered with the last camera. */
static double time_restart(struct server *server, const struct speed *speed) {
    process_stop(&server->process, SIGTERM);
    double start = run_now();
    contenders[CAMRIGD].start(server, speed);
    call_camera(server->port, "GET", CAMERAS, NULL);
    return run_now() - start;
}

/* The daemon still has to ping them. */
static double share_with_subscribers(struct server *server, const struct speed *speed,
                                     double seconds) {
    const double until_saved = 1;
    struct script *script = script_create(speed, false);
    struct audience *audience = audience_create(&contenders[CAMRIGD], server->port, script);
    audience_grow(audience, SUBSCRIBERS);
    audience_rest(audience, run_now() + until_saved);
    double cpu = process_cpu_seconds(&server->process);
    audience_rest(audience, run_now() + seconds);
    cpu = process_cpu_seconds(&server->process) - cpu;
    audience_destroy(audience);
    script_destroy(script);
    return cpu / seconds;
}

void row_idle(struct speed *speed) {
    struct server server = {0};
    contenders[CAMRIGD].start(&server, speed);
    for (int number = 1; number <= CAMERAS; number++) {
        char *body = must_format("{\"eye\":[%.17g,3,9]}", number / 7.0);
        call_camera(server.port, "PUT", number, body);
        free(body);
    }
    struct samples starts = {0};
    for (int round = 0; round < speed->rounds; round++) {
        samples_add(&starts, time_restart(&server, speed));
    }

    double seconds = speed->rounds * speed->seconds;
    double cpu = process_cpu_seconds(&server.process);
    run_sleep_until(run_now() + seconds);
    cpu = process_cpu_seconds(&server.process) - cpu;

    speed_judge_at_most(speed, "Idle with 1,000 cameras: MB resident",
                        process_resident_bytes(&server.process) / 1e6, 15);
    speed_judge_at_most(speed, "Idle with 1,000 cameras: % of a core", 100 * cpu / seconds, 0.1);
    speed_judge_at_most(speed, "Idle with 16 subscribers as well: % of a core",
                        100 * share_with_subscribers(&server, speed, seconds), 0.1);
    speed_judge_at_most(speed, "Start with 1,000 cameras: ms until the first answer",
                        samples_median(&starts) * 1e3, 100);
    samples_finish(&starts);
    server_finish(&server);
}

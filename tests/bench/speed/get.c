/* The row that sets GET of a camera beside nginx returning the same text. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "tests/bench/kit/http.h"
#include "tests/bench/kit/samples.h"
#include "tests/bench/speed/contender.h"
#include "tests/bench/speed/script.h"

static double requests_a_second(const struct speed *speed, int port, const char *body) {
    char *got = http_call(port, "GET", CAMERA_PATH, NULL);
    if (strcmp(got, body) != 0) {
        run_fail("GET gave\n%s\nin place of\n%s", got, body);
    }
    free(got);

    char *url = must_format("http://127.0.0.1:%d" CAMERA_PATH, port);
    char *duration = must_format("-d%.0fs", ceil(speed->seconds));
    struct process wrk;
    process_start(&wrk, (const char *[]){"wrk", "-t1", "-c32", duration, url, NULL},
                  CORE_GENERATOR);
    double rate = strtod(process_await(&wrk, "Requests/sec:", speed->seconds + 20), NULL);
    const char *output = buffer_text(&wrk.seen);
    if (strstr(output, "Non-2xx") || strstr(output, "Socket errors")) {
        run_fail("wrk saw errors:\n%s", output);
    }
    process_stop(&wrk, 0);
    free(duration);
    free(url);
    return rate;
}

void row_get(struct speed *speed) {
    struct server camrigd = {0};
    struct server nginx = {0};
    contenders[CAMRIGD].start(&camrigd, speed);
    free(http_call(camrigd.port, "PATCH", CAMERA_PATH, "{\"eye\":[3.1,4.7,9.3]}"));
    char *body = http_call(camrigd.port, "GET", CAMERA_PATH, NULL);
    contender_start_fixed_nginx(&nginx, body);

    struct samples ours = {0};
    struct samples theirs = {0};
    for (int round = 0; round < speed->rounds; round++) {
        samples_add(&ours, requests_a_second(speed, camrigd.port, body));
        samples_add(&theirs, requests_a_second(speed, nginx.port, body));
    }
    printf("\nGET of a camera, %zu bytes, on 32 connections\n", strlen(body));
    printf("  %-18s %10.0f requests a second\n", "camrigd", samples_median(&ours));
    printf("  %-18s %10.0f requests a second\n", "nginx", samples_median(&theirs));
    speed_judge_at_least(speed, "GET: requests a second / nginx's",
                         samples_median(&ours) / samples_median(&theirs), 0.9);

    samples_finish(&ours);
    samples_finish(&theirs);
    free(body);
    server_finish(&nginx);
    server_finish(&camrigd);
}

/* What a tick costs: many cameras in transition with a subscriber each, and short and long paths.
 * The daemon has one core and the subscribers another. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "protocol/base/alloc.h"
#include "tests/bench/kit/http.h"
#include "tests/bench/kit/server.h"
#include "tests/bench/kit/websocket.h"

enum {
    CAMERAS = 1000,
    FEW_KEYS = 10,
    MANY_KEYS = 10000,
};

static const double transition_seconds = 8;
static const double path_seconds = 2.5;

struct reading {
    double time, cpu, ticks, missed;
};

static double metric(const char *metrics, const char *line_start) {
    const char *line = strstr(metrics, line_start);
    if (!line) {
        run_fail("/metrics has no%s", line_start);
    }
    return strtod(line + strlen(line_start), NULL);
}

static struct reading take_reading(const struct server *server) {
    char *metrics = http_call(server->port, "GET", "/metrics", NULL);
    struct reading reading = {run_now(), process_cpu_seconds(&server->process),
                              metric(metrics, "\ncamrig_ticks_total "),
                              metric(metrics, "\ncamrig_missed_ticks_total ")};
    free(metrics);
    return reading;
}

static struct reading reading_since(const struct server *server, struct reading start) {
    struct reading end = take_reading(server);
    return (struct reading){end.time - start.time, end.cpu - start.cpu, end.ticks - start.ticks,
                            end.missed - start.missed};
}

/* One batch, with a request for each camera. Each body ends in a member that is a number: the
 * camera's index times `step`. */
static void call_all(const struct server *server, const char *method, const char *action,
                     const char *body_start, double step) {
    struct buffer batch = {0};
    buffer_append_text(&batch, "{\"requests\":[");
    for (int i = 0; i < CAMERAS; i++) {
        buffer_printf(&batch,
                      "%s{\"method\":\"%s\",\"path\":\"/v1/cameras/c%d%s?fields=name\","
                      "\"body\":{%s%g}}",
                      i ? "," : "", method, i, action, body_start, i * step);
    }
    buffer_append_text(&batch, "]}");
    free(http_call(server->port, "POST", "/v1/batch", buffer_text(&batch)));
    buffer_finish(&batch);
}

/* Returns how many updates arrived. */
static double listen_for(int epoll, double seconds) {
    double updates = 0;
    for (double end = run_now() + seconds; run_now() < end;) {
        struct epoll_event events[CAMERAS];
        int count = epoll_wait(epoll, events, CAMERAS, 1);
        for (int i = 0; i < count; i++) {
            if (!websocket_read(events[i].data.ptr)) {
                run_fail("a subscriber was dropped");
            }
            for (struct text message; websocket_next(events[i].data.ptr, &message);) {
                updates++;
            }
        }
    }
    return updates;
}

static void measure_transitions(const struct server *server) {
    struct websocket *subscribers = must_alloc(CAMERAS * sizeof *subscribers);
    int epoll = epoll_create1(0);
    for (int i = 0; i < CAMERAS; i++) {
        char path[64];
        snprintf(path, sizeof path, "/v1/cameras/c%d", i);
        websocket_init(&subscribers[i], server->port, path);
        struct epoll_event event = {EPOLLIN, {&subscribers[i]}};
        epoll_ctl(epoll, EPOLL_CTL_ADD, subscribers[i].fd, &event);
    }
    call_all(server, "PATCH", "",
             "\"transition\":20,\"elevation\":30,\"distance\":25,\"projection\":{\"fovy\":35},"
             "\"azimuth\":",
             -0.1);
    listen_for(epoll, 0.5);
    struct reading start = take_reading(server);
    double updates = listen_for(epoll, transition_seconds);
    struct reading spent = reading_since(server, start);
    printf("%d cameras in transition at 60 Hz, one subscriber each, for %.0f s\n", CAMERAS,
           spent.time);
    printf("  %.0f ticks, %.0f missed (target: 0); %.1f updates a second for each subscriber\n",
           spent.ticks, spent.missed, updates / CAMERAS / spent.time);
    printf("  %.2f ms of CPU a tick, %.0f%% of the core\n", 1e3 * spent.cpu / spent.ticks,
           100 * spent.cpu / spent.time);
    for (int i = 0; i < CAMERAS; i++) {
        websocket_finish(&subscribers[i]);
    }
    close(epoll);
    free(subscribers);
}

/* CPU seconds for one camera in one tick. The cameras are spread over the whole path, so that a
 * long one does not fit in the cache. */
static double measure_path(const struct server *server, int keys, const char *even_speed) {
    struct buffer path = {0};
    buffer_printf(&path, "{\"loop\":true,\"even_speed\":%s,\"keys\":[", even_speed);
    for (int i = 0; i < keys; i++) {
        buffer_printf(&path, "%s{\"time\":%d,\"eye\":[%.3f,%.3f,%.3f]}", i ? "," : "", i,
                      10 * sin(i * 0.6), 2 + sin(i), 12 * cos(i * 0.6));
    }
    buffer_append_text(&path, "]}");
    free(http_call(server->port, "PUT", "/v1/paths/tour?fields=name", buffer_text(&path)));
    buffer_finish(&path);
    call_all(server, "POST", "/play", "\"path\":\"tour\",\"at\":", (double)keys / CAMERAS);
    struct reading start = take_reading(server);
    run_sleep_until(start.time + path_seconds);
    struct reading spent = reading_since(server, start);
    return spent.cpu / spent.ticks / CAMERAS;
}

static void measure_paths(const struct server *server) {
    printf("CPU for each of %d cameras in a tick, on a path, with no subscriber\n", CAMERAS);
    for (int even = 0; even <= 1; even++) {
        const char *even_speed = even ? "true" : "false";
        double few = measure_path(server, FEW_KEYS, even_speed);
        double many = measure_path(server, MANY_KEYS, even_speed);
        printf("  even_speed %-5s  %d keys %.2f us, %d keys %.2f us: %.2f times (target: 2)\n",
               even_speed, FEW_KEYS, 1e6 * few, MANY_KEYS, 1e6 * many, many / few);
    }
}

static void measure_rest(const struct server *server) {
    call_all(server, "PATCH", "", "\"yaw\":", 0.1);
    struct reading start = take_reading(server);
    run_sleep_until(start.time + 1);
    printf("At rest: %.0f ticks in a second (target: 0)\n", reading_since(server, start).ticks);
}

int main(int count, char **arguments) {
    if (count != 2) {
        run_fail("usage: %s CAMRIGD", arguments[0]);
    }
    run_begin(CORE_GENERATOR);
    struct server server = {0};
    server_start_camrigd(&server, arguments[1], NULL);
    call_all(&server, "PUT", "", "\"azimuth\":", 0.1);
    measure_transitions(&server);
    measure_paths(&server);
    measure_rest(&server);
    server_finish(&server);
    return EXIT_SUCCESS;
}

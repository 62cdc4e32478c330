#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "clients/c/url.h"
#include "clients/cli/path.h"
#include "clients/cli/stream.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static double read_clock(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static void sleep_until(double monotonic) {
    struct timespec moment = {(time_t)monotonic, (long)((monotonic - floor(monotonic)) * 1e9)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &moment, NULL);
}

static void emit_frustum(struct buffer *out, const struct camrig_frustum *frustum) {
    emit_object_begin(out, "frustum");
    emit_number(out, "left", frustum->left);
    emit_number(out, "right", frustum->right);
    emit_number(out, "bottom", frustum->bottom);
    emit_number(out, "top", frustum->top);
    emit_number(out, "near", frustum->near_plane);
    emit_number(out, "far", frustum->far_plane);
    emit_bool(out, "orthographic", frustum->orthographic);
    if (frustum->shear[0] != 0 || frustum->shear[1] != 0) {
        emit_numbers(out, "shear", frustum->shear, 2);
        emit_number(out, "plane", frustum->plane);
    }
    emit_object_end(out);
}

/* Only a line that has some gets `events`. */
static void emit_events(struct buffer *out, struct camrig_events *events, double time) {
    const struct camrig_event *event = camrig_next_event(events, time);
    bool has_missed = false;
    if (!event) {
        return;
    }
    emit_array_begin(out, "events");
    for (; event; event = camrig_next_event(events, time)) {
        if (event->missed) {
            has_missed = true;
            continue;
        }
        emit_object_begin(out, NULL);
        emit_integer(out, "id", event->id);
        emit_string(out, "name", event->name);
        emit_number(out, "time", event->time);
        if (*event->path) {
            emit_string(out, "path", event->path);
        }
        if (*event->data) {
            emit_encoded(out, "data", event->data, strlen(event->data));
        }
        emit_object_end(out);
    }
    emit_array_end(out);
    if (has_missed) {
        emit_bool(out, "missed", true);
    }
}

static void emit_view(struct buffer *out, const struct camrig_view *view) {
    emit_integer(out, "rev", view->rev);
    emit_number(out, "time", view->time);
    emit_bool(out, "cut", view->cut);
    emit_number(out, "delay", view->delay);
    if (*view->data) {
        emit_encoded(out, "data", view->data, strlen(view->data));
    }
    emit_numbers(out, "eye", view->eye, 3);
    emit_numbers(out, "quaternion", view->quaternion, 4);
    emit_frustum(out, &view->frustum);
    emit_numbers(out, "view_matrix", view->view_matrix, 16);
    emit_numbers(out, "projection_matrix", view->projection_matrix, 16);
    emit_numbers(out, "view_projection_matrix", view->view_projection_matrix, 16);
}

/* Samples lie on a fixed grid, so the rate does not drift; those that a slow reader made us miss
 * are left out, not made up for. */
static void print_samples(struct stream *stream, struct camrig_events *events, double rate) {
    struct buffer line = {0};
    double start = read_clock(CLOCK_MONOTONIC);
    double unix_offset = 0;
    for (double frame = 0; !stream->has_ended;) {
        double moment = start + frame / rate;
        sleep_until(moment);
        double before = read_clock(CLOCK_MONOTONIC);
        double unix_time = read_clock(CLOCK_REALTIME);
        double now = read_clock(CLOCK_MONOTONIC);
        /* If we were put aside between the readings, the offset that we had is the better one. */
        if (now - before < 1e-4 || unix_offset == 0) {
            unix_offset = unix_time - (before + now) / 2;
        }
        struct camrig_view view;
        double time = camrig_time_at(stream->client, now);
        if (camrig_sample(stream->subscription, time, &view)) {
            emit_object_begin(&line, NULL);
            emit_number(&line, "at", now + unix_offset);
            emit_view(&line, &view);
            emit_number(&line, "scene_time", camrig_scene_time(stream->subscription, time));
            emit_events(&line, events, time);
            emit_object_end(&line);
            stream_print(stream, &line);
        }
        frame = fmax(frame + 1, ceil((read_clock(CLOCK_MONOTONIC) - start) * rate));
    }
    buffer_finish(&line);
}

static void on_update(void *context, const char *body) {
    const struct stream *stream = context;
    if (!body) {
        cli_note("%s does not exist; waiting for it", cli_operand(stream->cli, 0, ""));
    }
}

static void on_events_refused(void *context, const struct camrig_error *error) {
    (void)context;
    /* An older daemon has no events. */
    if (error->status != 404) {
        cli_note("no events: %s", error->detail);
    }
}

/* A path that names `ahead` itself spares the callback, which wants only "gone", the ticks. */
static char *with_future(const char *path, double delay) {
    bool trails = isnan(delay) ? path_is_view(path) : delay > 0;
    if (!trails || strstr(path, "ahead=") || strstr(path, "max_rate=")) {
        return must_copy_text(path);
    }
    return must_format("%s%cahead=4", path, strchr(path, '?') ? '&' : '?');
}

bool run_follow(struct cli *cli) {
    double rate = 60;
    double delay = NAN;
    char *path = path_of_target(cli, cli_operand(cli, 0, ""));
    bool done =
        path && cli_number(cli, OPTION_RATE, 0.01, 1000, &rate) &&
        cli_number(cli, OPTION_DELAY, 0, 10, &delay) &&
        (path_is_camera(path) || path_is_view(path) ||
         cli_usage(cli, "follow takes a camera or rigs/RIG/views/DISPLAY; watch takes any path"));
    if (done) {
        /* To the library 0 means the rig's delay, and a negative number none. */
        struct camrig_subscribe_options options = {.on_update = on_update,
                                                   .delay = isnan(delay) ? 0
                                                            : delay > 0  ? delay
                                                                         : -1};
        struct stream stream;
        char *asked = with_future(path, delay);
        if (stream_init(&stream, cli, asked, options)) {
            options.on_error = on_events_refused;
            print_samples(&stream, camrig_subscribe_events(stream.client, path, &options), rate);
        }
        done = stream_finish(&stream);
        free(asked);
    }
    free(path);
    return done;
}

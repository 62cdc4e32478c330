/* A node on libcamrig that draws nothing and prints what it would have shown. node.mjs is its twin.
 *     sync-node URL RIG DISPLAY sample|lockstep
 * Times are CLOCK_MONOTONIC, which all processes of a machine share. */
#include <camrig.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"
#include "tests/bench/kit/run.h"

static const double RATE = 60;

static void print_state(void *context, enum camrig_state state, const struct camrig_error *why) {
    (void)context, (void)why;
    printf("%s %.6f\n", state == CAMRIG_CONNECTED ? "connected" : "disconnected", run_now());
}

/* All nodes wake together, as genlocked displays would. */
static void sample(struct camrig *client, const char *rig, const char *display) {
    char *path = must_format("rigs/%s/views/%s", rig, display);
    struct camrig_subscription *subscription = camrig_subscribe(client, path, NULL);
    free(path);
    for (;;) {
        run_sleep_until(ceil(run_now() * RATE) / RATE);
        double now = run_now();
        struct camrig_view view;
        if (camrig_sample(subscription, camrig_time_at(client, now), &view)) {
            printf("sample %.6f %.9f\n", now, view.eye[0]);
        }
    }
}

static void follow_frames(struct camrig *client, const char *rig, const char *display) {
    struct camrig_lockstep *lockstep = camrig_join(client, rig, display, NULL);
    for (;;) {
        struct camrig_frame frame;
        struct camrig_view view;
        if (camrig_wait_frame(lockstep, 1, &frame) &&
            camrig_frame_view(lockstep, display, CAMRIG_EYE_ONLY, &view)) {
            camrig_ready(lockstep);
            camrig_wait_swap(lockstep, 1);
            printf("swap %.6f %" PRIu64 " %" PRIu64 " %.17g\n", run_now(), frame.number, view.rev,
                   view.eye[0]);
        }
    }
}

int main(int argc, char **argv) {
    if (argc != 5) {
        run_fail("usage: sync-node URL RIG DISPLAY sample|lockstep");
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    struct camrig_options options = {.name = argv[3], .on_state = print_state};
    struct camrig_error error;
    struct camrig *client = camrig_connect(argv[1], &options, &error);
    if (!client) {
        run_fail("%s", error.detail);
    }
    (strcmp(argv[4], "lockstep") == 0 ? follow_frames : sample)(client, argv[2], argv[3]);
}

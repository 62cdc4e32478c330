/* An hour at 60 Hz, through the clips and the fitter that the daemon uses. The flights are made up.
 */
#include <stdio.h>
#include <stdlib.h>

#include "daemon/base/clock.h"
#include "daemon/codec/clip.h"
#include "daemon/show/fitter.h"

enum {
    SECONDS = 3600,
    RATE = 60
};

struct flight {
    const char *title;
    struct globe globe;
    double noise; /* of the eye, either way */
    double smooth;
};

static struct shot shot_at(const struct flight *flight, double t) {
    struct angles angles = {120 * sin(t / 7) + 15 * sin(t / 1.3), -20 + 10 * sin(t / 2.9), 0};
    struct vec3 eye = vec3(8 * sin(t / 5.1), 2 + sin(t / 3.7), 8 * cos(t / 8.3));
    struct shot shot = shot_default();
    if (globe_is_set(&flight->globe)) {
        eye = globe_point(&flight->globe,
                          (struct place){48 + eye.x / 100, eye.z / 100, 1000 * eye.y});
        shot.pose = globe_pose_at_eye(&flight->globe, eye, angles, 3000);
    } else {
        struct vec3 shake = vec3(drand48() - 0.5, drand48() - 0.5, drand48() - 0.5);
        shot.pose = pose_at_eye(vec3_step(eye, shake, 2 * flight->noise), angles, 10);
    }
    return shot;
}

static void on_fitted(void *context, struct path *path, const struct simplification *result) {
    (void)context;
    if (!path) {
        exit(EXIT_FAILURE);
    }
    printf("%zu keys, within %.3g units and %.3g degrees (asked: %g), ", path->key_count,
           result->deviation.position, result->deviation.angle, result->tolerance.angle);
    document_release(&path->document);
}

static void measure(const struct flight *flight) {
    struct world *world = world_create();
    struct recording *recording = recording_create("main");
    name_copy(recording->path, "take");
    recording->globe = flight->globe;
    recording->seconds = SECONDS;
    recording->smooth = flight->smooth;
    struct clip_writer writer = {0};
    for (int second = 0; second < SECONDS; second++) {
        for (int i = 0; i < RATE; i++) {
            double time = second + (double)i / RATE;
            struct shot shot = shot_at(flight, time);
            clip_write(&writer, time, ARRIVAL_WRITE, &shot);
        }
        world_begin(world, second);
        clips_add(world, recording->id, clip_take(&writer));
        world_commit(world);
    }
    printf("%s: %.0f MiB of clips, ", flight->title,
           (double)world_parts(world, DOCUMENT_CLIP) / (1 << 20));
    double start = steady_seconds();
    fitter_start(uv_default_loop(), world, recording, on_fitted, NULL);
    uv_run(uv_default_loop(), UV_RUN_DEFAULT);
    printf("in %.1f s\n", steady_seconds() - start);
    buffer_finish(&writer.rows);
    document_release(&recording->document);
    world_destroy(world);
}

int main(void) {
    measure(&(struct flight){.title = "a flight"});
    measure(&(struct flight){.title = "on the globe", .globe = GLOBE_WGS84});
    measure(&(struct flight){.title = "2 cm of noise", .noise = 0.02});
    measure(&(struct flight){.title = "the same, smoothed", .noise = 0.02, .smooth = 0.5});
    return 0;
}

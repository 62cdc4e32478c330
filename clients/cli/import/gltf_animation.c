#include "clients/cli/import/gltf_animation.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/base/sort.h"

enum {
    MAX_KEYS = 20000, /* of a path */
    MAX_DEPTH = 64,
};

/* A path's spline is not glTF's, so keys are put this close to make it follow. */
static const double longest_step = 0.05;
static const double shortest_step = 0.001;
static const double latest_time = 1e7;

enum property {
    TRANSLATION,
    ROTATION,
    SCALE,
    YFOV
};
static const char *const property_names[] = {"translation", "rotation", "scale", NULL};
static const size_t property_widths[] = {3, 4, 3, 1};

enum interpolation {
    LINEAR,
    STEP,
    CUBIC
};
static const char *const interpolation_names[] = {"LINEAR", "STEP", "CUBICSPLINE", NULL};

struct gltf_track {
    const struct gltf_node *node; /* NULL for the lens */
    enum property property;
    enum interpolation interpolation;
    size_t count;
    double *times;
    double *values; /* if cubic, three for each time: the tangent in, the value, the tangent out */
};

#define refuse(problem, ...) problem_set(problem, PROBLEM_INVALID_VALUE, NULL, __VA_ARGS__)

static bool read_sampler(struct gltf_track *track, struct gltf_data *data, const json_t *sampler,
                         struct problem *problem) {
    const char *name = json_string_value(json_object_get(sampler, "interpolation"));
    int interpolation = name ? choice_index(interpolation_names, name) : LINEAR;
    if (interpolation < 0) {
        return refuse(problem, "the interpolation \"%.20s\" is not known", name);
    }
    size_t values = 0;
    track->interpolation = interpolation;
    track->times =
        gltf_read_accessor(data, json_object_get(sampler, "input"), 1, &track->count, problem);
    if (track->times) {
        track->values = gltf_read_accessor(data, json_object_get(sampler, "output"),
                                           property_widths[track->property], &values, problem);
    }
    if (!track->times || !track->values) {
        return false;
    }
    for (size_t i = 0; i < track->count; i++) {
        if (track->times[i] < (i > 0 ? track->times[i - 1] : 0) || track->times[i] > latest_time) {
            return refuse(problem, "its times do not rise from 0 to at most %g s", latest_time);
        }
    }
    return values == track->count * (interpolation == CUBIC ? 3 : 1) ||
           refuse(problem, "it has %zu values for %zu times", values, track->count);
}

static const struct gltf_track *find_track(const struct gltf_flight *flight,
                                           const struct gltf_node *node, enum property property) {
    for (size_t i = 0; i < flight->track_count; i++) {
        if (flight->tracks[i].node == node && flight->tracks[i].property == property) {
            return &flight->tracks[i];
        }
    }
    return NULL;
}

/* Fills in what the channel drives, if that is the camera's lens, its node or an ancestor. */
static bool is_ours(const struct gltf_flight *flight, const struct gltf_node *nodes, size_t camera,
                    const json_t *target, struct gltf_track *track) {
    const json_t *extension =
        json_object_get(json_object_get(target, "extensions"), "KHR_animation_pointer");
    const char *pointer = json_string_value(json_object_get(extension, "pointer"));
    if (pointer) {
        char lens[64];
        snprintf(lens, sizeof lens, "/cameras/%zu/perspective/yfov", camera);
        track->property = YFOV;
        return strcmp(pointer, lens) == 0;
    }
    const char *path = json_string_value(json_object_get(target, "path"));
    const json_t *index = json_object_get(target, "node");
    int property = path && json_is_number(index) ? choice_index(property_names, path) : -1;
    for (const struct gltf_node *node = flight->node; property >= 0 && node; node = node->parent) {
        if ((double)(node - nodes) == json_number_value(index)) {
            track->node = node;
            track->property = property;
            return true;
        }
    }
    return false;
}

/* Every time of every track, in order. Close keys fence in each step, which would else bend the
 * flight on both sides. */
static double *gather_times(const struct gltf_flight *flight, size_t *count) {
    struct buffer all = {0};
    for (const struct gltf_track *track = flight->tracks;
         track < flight->tracks + flight->track_count; track++) {
        buffer_append(&all, track->times, track->count * sizeof(double));
        for (size_t i = 1; track->interpolation == STEP && i < track->count; i++) {
            double time = track->times[i];
            double near[] = {fmax(time - 4 * shortest_step, 0), fmax(time - 2 * shortest_step, 0),
                             fmin(time + 2 * shortest_step, track->times[track->count - 1])};
            buffer_append(&all, near, sizeof near);
        }
    }
    assert(all.data); /* every track has a time */
    *count = all.length / sizeof(double);
    sort_doubles((double *)all.data, *count);
    return (double *)all.data;
}

/* False if there would be too many. */
static bool fill_times(struct gltf_flight *flight, const double *given, size_t count, double step) {
    flight->times[0] = given[0];
    flight->time_count = 1;
    for (size_t i = 1; i < count; i++) {
        double from = flight->times[flight->time_count - 1];
        double gap = given[i] - from;
        size_t steps = gap < shortest_step ? 0 : (size_t)ceil(gap / step);
        if (flight->time_count + steps > MAX_KEYS) {
            return false;
        }
        for (size_t k = 1; k <= steps; k++) {
            flight->times[flight->time_count++] =
                given[i] - gap * (double)(steps - k) / (double)steps;
        }
    }
    return true;
}

static void choose_times(struct gltf_flight *flight) {
    size_t count;
    double *given = gather_times(flight, &count);
    double ends[] = {given[0], given[count - 1]};
    flight->times = must_alloc(MAX_KEYS * sizeof *flight->times);
    flight->is_thinned = !fill_times(flight, given, count, longest_step);
    if (flight->is_thinned) {
        fill_times(flight, ends, 2, (ends[1] - ends[0]) / (MAX_KEYS - 2));
    }
    free(given);
}

static bool read_animation(struct gltf_flight *flight, struct gltf_data *data,
                           const struct gltf_node *nodes, size_t camera, const json_t *animation,
                           struct problem *problem) {
    size_t index;
    json_t *channel;
    json_array_foreach (json_object_get(animation, "channels"), index, channel) {
        struct gltf_track track = {0};
        if (!is_ours(flight, nodes, camera, json_object_get(channel, "target"), &track)) {
            continue;
        }
        if (find_track(flight, track.node, track.property)) {
            flight->has_rivals = true;
            continue;
        }
        flight->tracks = must_resize(flight->tracks, (flight->track_count + 1) * sizeof track);
        struct gltf_track *added = &flight->tracks[flight->track_count++];
        *added = track;
        if (!read_sampler(added, data,
                          gltf_item(animation, "samplers", json_object_get(channel, "sampler")),
                          problem)) {
            return false;
        }
    }
    return true;
}

bool gltf_flight_read(struct gltf_flight *flight, struct gltf_data *data,
                      const struct gltf_node *nodes, size_t node, size_t camera,
                      struct problem *problem) {
    *flight = (struct gltf_flight){.node = &nodes[node]};
    const json_t *animations = json_object_get(data->root, "animations");
    size_t depth = 0;
    for (const struct gltf_node *at = flight->node; at && json_array_size(animations) > 0;
         at = at->parent) {
        if (++depth > MAX_DEPTH) {
            return refuse(problem, "its node lies more than %d deep", MAX_DEPTH);
        }
    }
    for (size_t i = 0; i < json_array_size(animations); i++) {
        if (!read_animation(flight, data, nodes, camera, json_array_get(animations, i), problem)) {
            return false;
        }
    }
    if (flight->track_count > 0) {
        choose_times(flight);
    }
    return flight->time_count != 1 || refuse(problem, "it takes no time");
}

void gltf_flight_finish(struct gltf_flight *flight) {
    for (size_t i = 0; i < flight->track_count; i++) {
        free(flight->tracks[i].times);
        free(flight->tracks[i].values);
    }
    free(flight->tracks);
    free(flight->times);
}

/* The last key at or before that time, or else the first. */
static size_t key_before(const struct gltf_track *track, double time) {
    size_t low = 0;
    size_t high = track->count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(track->times[middle] <= time ? &low : &high) = middle;
    }
    return low;
}

static struct quat quat_at(const double *q) {
    return quat_normalize((struct quat){q[0], q[1], q[2], q[3]});
}

/* Leaves `value` alone if there is no track. */
static void evaluate(const struct gltf_track *track, double time, double *value) {
    if (!track) {
        return;
    }
    size_t width = property_widths[track->property];
    size_t stride = track->interpolation == CUBIC ? 3 * width : width;
    size_t key = key_before(track, time);
    const double *from = track->values + key * stride + (track->interpolation == CUBIC ? width : 0);
    if (track->interpolation == STEP || key + 1 == track->count || time <= track->times[key]) {
        memcpy(value, from, width * sizeof *value);
        return;
    }
    const double *to = from + stride;
    double span = track->times[key + 1] - track->times[key];
    double t = (time - track->times[key]) / span;
    if (track->interpolation == LINEAR && track->property == ROTATION) {
        struct quat q = quat_slerp(quat_at(from), quat_at(to), t);
        memcpy(value, (double[]){q.x, q.y, q.z, q.w}, width * sizeof *value);
        return;
    }
    for (size_t i = 0; i < width; i++) {
        if (track->interpolation == LINEAR) {
            value[i] = from[i] + (to[i] - from[i]) * t;
        } else {
            double tangents = (1 - t) * from[width + i] - t * from[2 * width + i];
            value[i] =
                from[i] + (to[i] - from[i]) * t * t * (3 - 2 * t) + span * t * (1 - t) * tangents;
        }
    }
}

static struct mat4 local_at(const struct gltf_flight *flight, const struct gltf_node *node,
                            double time) {
    struct gltf_transform transform = node->rest;
    double *values[] = {transform.translation, transform.rotation, transform.scale};
    bool is_animated = false;
    for (enum property property = TRANSLATION; property <= SCALE; property++) {
        const struct gltf_track *track = find_track(flight, node, property);
        is_animated |= track != NULL;
        evaluate(track, time, values[property]);
    }
    return is_animated ? gltf_compose(&transform) : node->local;
}

struct mat4 gltf_flight_at(const struct gltf_flight *flight, double time, double *yfov) {
    struct mat4 world = local_at(flight, flight->node, time);
    for (const struct gltf_node *node = flight->node->parent; node; node = node->parent) {
        struct mat4 local = local_at(flight, node, time);
        world = mat4_multiply(&local, &world);
    }
    evaluate(find_track(flight, NULL, YFOV), time, yfov);
    return world;
}

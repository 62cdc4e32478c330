/* Keys are samples. A key's velocity depends on its neighbours, so a key bends two segments on each
 * side, and every candidate is judged on the very spline that a camera would fly:
 *
 * 1. Starting from the two ends, each segment that strays is split, until none does.
 * 2. Each key is then taken out, or two are replaced by one between them, wherever all still holds.
 * 3. Step 1 runs again over the whole path, which proves the tolerance. */
#include "daemon/model/motion/simplify.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"
#include "protocol/geometry/scalar.h"

enum {
    CONTEXT = 3, /* keys on each side of a change that decide the segments which it bends */
    MAX_THINNINGS = 8,
    MAX_DOUBLINGS = 64,
    LONG_SEGMENT = 512, /* samples */
};

struct fit {
    struct simplification *job;
    const struct sample *samples;
    double *reaches; /* of each sample: the distance by which a tolerance of 0 goes */
    size_t *keys;    /* indices of samples */
    size_t key_count;
};

static struct path *path_through(const struct fit *fit, const size_t *indices, size_t count,
                                 const char *name) {
    const struct globe *globe = &fit->job->samples->globe;
    struct path_key *keys = must_alloc(count * sizeof *keys);
    for (size_t i = 0; i < count; i++) {
        keys[i].time = fit->samples[indices[i]].time;
        keys[i].shot = sample_shot(&fit->samples[indices[i]], globe);
    }
    return path_create(name, keys, count, false, false, globe);
}

static double lens_angle(const struct projection *a, const struct projection *b, double distance) {
    if (projection_equal(a, b)) {
        return 0;
    }
    if (projection_is_parallel(a) != projection_is_parallel(b)) {
        return 90;
    }
    struct frustum p = projection_frustum(a, distance, 0);
    struct frustum q = projection_frustum(b, distance, 0);
    double depths[] = {projection_is_parallel(a) ? distance : p.near,
                       projection_is_parallel(b) ? distance : q.near};
    double edges[][2] = {
        {p.left, q.left}, {p.right, q.right}, {p.bottom, q.bottom}, {p.top, q.top}};
    double most = 0;
    for (size_t i = 0; i < ARRAY_LENGTH(edges); i++) {
        most = fmax(most, fabs(atan2(edges[i][0], depths[0]) - atan2(edges[i][1], depths[1])));
    }
    return to_degrees(most);
}

static struct deviation deviation_at(const struct path *path, const struct sample *sample) {
    enum anchor anchor;
    struct moment moment = path_at(path, sample->time, &anchor);
    struct shot shot = moment_shot(&moment);
    struct projection lens = sample_projection(sample);
    double turn = quat_angle_between(pose_quaternion(&shot.pose), quat_from_angles(sample->angles));
    return (struct deviation){vec3_distance(shot.pose.eye, sample->eye),
                              fmax(turn, lens_angle(&shot.projection, &lens, sample->distance))};
}

/* In units of the tolerance. */
static double error_at(const struct fit *fit, const struct path *path, size_t index) {
    const struct deviation *tolerance = &fit->job->tolerance;
    struct deviation found = deviation_at(path, &fit->samples[index]);
    double allowed = tolerance->position > 0 ? tolerance->position
                                             : to_radians(tolerance->angle) * fit->reaches[index];
    return isnan(found.position + found.angle)
               ? INFINITY
               : fmax(found.position / allowed, found.angle / tolerance->angle);
}

/* It looks at the middle first, where a segment most often strays. */
static bool segment_holds(const struct fit *fit, const struct path *path, size_t from, size_t to) {
    bool holds = to - from < 2 || error_at(fit, path, (from + to) / 2) <= 1;
    for (size_t i = from + 1; holds && i < to; i++) {
        holds = error_at(fit, path, i) <= 1;
    }
    return holds;
}

/* The sample to make a key of, or 0 if none is needed. Halving a long segment bounds the work. */
static size_t find_split(const struct fit *fit, const struct path *path, size_t from, size_t to) {
    if (to - from > LONG_SEGMENT) {
        return segment_holds(fit, path, from, to) ? 0 : (from + to) / 2;
    }
    size_t split = 0;
    double worst = 1;
    for (size_t i = from + 1; i < to; i++) {
        double error = error_at(fit, path, i);
        if (error > worst) {
            worst = error;
            split = i;
        }
    }
    return split;
}

/* One round over the segments that are not known to hold. Returns whether it split any. */
static bool split_segments(struct fit *fit, bool *is_known) {
    size_t count = fit->key_count;
    size_t *old = must_copy(fit->keys, count * sizeof *old);
    struct path *path = path_through(fit, old, count, "fit");
    bool follows_split = false;
    fit->key_count = 1;
    for (size_t i = 0; i + 1 < count; i++) {
        size_t split = is_known[old[i]] ? 0 : find_split(fit, path, old[i], old[i + 1]);
        is_known[old[i]] = !split && !follows_split;
        follows_split = split != 0;
        if (split) {
            fit->keys[fit->key_count++] = split;
            is_known[old[i > 0 ? i - 1 : 0]] = false;
        }
        fit->keys[fit->key_count++] = old[i + 1];
    }
    document_release(&path->document);
    free(old);
    return fit->key_count > count;
}

/* False if that takes more keys than `most`. It ends with a round that has checked every sample. */
static bool refine(struct fit *fit, size_t most) {
    size_t bytes = fit->job->samples->count * sizeof(bool);
    bool *is_known = must_alloc(bytes);
    bool is_proven = false;
    for (bool checks_all = true;
         !is_proven && fit->key_count <= most && !*fit->job->is_cancelled;) {
        bool has_split = split_segments(fit, is_known);
        is_proven = checks_all && !has_split;
        checks_all = !has_split;
        if (checks_all) {
            memset(is_known, 0, bytes);
        }
    }
    free(is_known);
    return is_proven;
}

/* Takes out `removed` keys from `at` on, and puts in the sample `added` unless that is 0, if the
 * tolerance then holds. */
static bool try_replacing(struct fit *fit, size_t at, size_t removed, size_t added) {
    size_t window[2 * CONTEXT + 1];
    size_t rest = fit->key_count - at - removed;
    size_t before = at < CONTEXT ? at : CONTEXT;
    size_t after = rest < CONTEXT ? rest : CONTEXT;
    size_t gained = added != 0;
    memcpy(window, &fit->keys[at - before], before * sizeof *window);
    window[before] = added;
    memcpy(&window[before + gained], &fit->keys[at + removed], after * sizeof *window);
    size_t count = before + gained + after;
    struct path *path = path_through(fit, window, count, "fit");
    bool holds = true;
    for (size_t i = before - 1; holds && i <= before + gained && i + 1 < count; i++) {
        holds = segment_holds(fit, path, window[i], window[i + 1]);
    }
    holds =
        holds && (before < 2 || segment_holds(fit, path, window[before - 2], window[before - 1]));
    document_release(&path->document);
    if (holds) {
        memmove(&fit->keys[at + gained], &fit->keys[at + removed], rest * sizeof *window);
        memcpy(&fit->keys[at], &added, gained * sizeof added);
        fit->key_count -= removed - gained;
    }
    return holds;
}

/* Returns whether it saved any. */
static bool thin(struct fit *fit) {
    size_t count = fit->key_count;
    const size_t *keys = fit->keys;
    for (size_t at = 1; at + 1 < fit->key_count && !*fit->job->is_cancelled; at++) {
        if (!try_replacing(fit, at, 1, 0) && at + 2 < fit->key_count &&
            !try_replacing(fit, at, 2, (keys[at] + keys[at + 1]) / 2)) {
            try_replacing(fit, at, 2, (keys[at - 1] + keys[at + 2]) / 2);
        }
    }
    return fit->key_count < count;
}

static bool choose_keys(struct fit *fit) {
    size_t most = fit->job->most_keys;
    fit->keys[0] = 0;
    fit->keys[1] = fit->job->samples->count - 1;
    fit->key_count = 2;
    if (!refine(fit, 2 * most)) {
        return false;
    }
    int rounds = 0;
    while (rounds < MAX_THINNINGS && thin(fit)) {
        rounds++;
    }
    return refine(fit, most);
}

static double reach_of(const struct sample *sample, const struct globe *globe) {
    if (!globe_is_set(globe)) {
        return sample->distance;
    }
    return fmin(sample->distance, fmax(fabs(globe_place(globe, sample->eye).height), 1));
}

static struct deviation largest_deviation(const struct path *path, const struct samples *samples) {
    struct deviation largest = {0};
    for (size_t i = 0; i < samples->count; i++) {
        struct deviation found = deviation_at(path, &samples->items[i]);
        largest.position = fmax(largest.position, found.position);
        largest.angle = fmax(largest.angle, found.angle);
    }
    return largest;
}

struct path *simplify(struct simplification *job, const char *name) {
    const struct samples *samples = job->samples;
    struct fit fit = {.job = job,
                      .samples = samples->items,
                      .reaches = must_alloc(samples->count * sizeof *fit.reaches),
                      .keys = must_alloc(samples->count * sizeof *fit.keys)};
    for (size_t i = 0; i < samples->count; i++) {
        fit.reaches[i] = reach_of(&samples->items[i], &samples->globe);
    }
    struct path *path = NULL;
    for (int i = 0; i < MAX_DOUBLINGS && !path && !*job->is_cancelled; i++) {
        if (choose_keys(&fit)) {
            path = path_through(&fit, fit.keys, fit.key_count, name);
            job->deviation = largest_deviation(path, samples);
        } else {
            job->tolerance.position *= 2;
            job->tolerance.angle *= 2;
        }
    }
    free(fit.reaches);
    free(fit.keys);
    return path;
}

#include "daemon/model/motion/samples.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

static const double least_step = 0.001;
/* Writes that are further apart than this are no stream. The last step then takes one frame. */
static const double longest_step = 0.25;
static const double frame = 1.0 / 60;
static const double hold_step = 0.1;
/* Degrees. */
static const double level_roll = 1e-3;
static const double steep_pitch = 85;

static void append(struct samples *samples, struct sample sample, double time, bool is_cut) {
    if (samples->count == samples->capacity) {
        samples->capacity = 2 * samples->capacity + 64;
        samples->items = must_resize(samples->items, samples->capacity * sizeof sample);
    }
    sample.time = time;
    sample.is_cut = is_cut;
    samples->items[samples->count++] = sample;
}

static void hold_until(struct samples *samples, double end) {
    struct sample still = samples->items[samples->count - 1];
    if (end - still.time < least_step) {
        return;
    }
    size_t steps = (size_t)ceil((end - still.time) / hold_step);
    for (size_t i = 1; i <= steps; i++) {
        append(samples, still, still.time + (end - still.time) * (double)i / (double)steps, false);
    }
}

void samples_add(struct samples *samples, const struct sample *sample, enum arrival arrival) {
    bool is_cut = arrival == ARRIVAL_CUT;
    if (samples->count == 0) {
        append(samples, *sample, 0, false);
        return;
    }
    const struct sample *last = &samples->items[samples->count - 1];
    double gap = sample->time - last->time;
    if (gap < least_step) {
        samples->count--;
        append(samples, *sample, last->time, is_cut || last->is_cut);
        return;
    }
    if (is_cut) {
        hold_until(samples, sample->time - least_step);
    } else if (arrival == ARRIVAL_WRITE && gap > longest_step) {
        hold_until(samples, sample->time - frame);
    }
    append(samples, *sample, sample->time, is_cut);
}

struct projection sample_projection(const struct sample *sample) {
    return sample->zoom == 1 ? *sample->projection
                             : projection_zoomed(sample->projection, sample->zoom);
}

/* By way of the local angles, so that `up` is the vertical. */
struct shot sample_shot(const struct sample *sample, const struct globe *globe) {
    struct pose pose = pose_at_eye(sample->eye, sample->angles, sample->distance);
    if (globe_is_set(globe)) {
        pose = globe_pose_at_eye(globe, pose.eye, globe_angles(globe, &pose), pose.distance);
    }
    return (struct shot){pose, sample_projection(sample)};
}

/* A sample as numbers that can be averaged. */
enum channel {
    EYE_X,
    EYE_Y,
    EYE_Z,
    HEIGHT,
    TURN_X,
    TURN_Y,
    TURN_Z,
    TURN_W,
    LOG_DISTANCE,
    LOG_SIZE,
    CHANNELS
};

struct row {
    double channels[CHANNELS];
};

/* `turn` is that of the sample before, and tells which of q and -q to take. */
static struct row row_of(const struct sample *sample, const struct globe *globe,
                         struct quat *turn) {
    struct quat q = quat_from_angles(sample->angles);
    *turn = quat_dot(q, *turn) < 0 ? (struct quat){-q.x, -q.y, -q.z, -q.w} : q;
    struct vec3 eye = sample->eye;
    double height = globe_is_set(globe) ? globe_place(globe, eye).height : 0;
    return (struct row){{eye.x, eye.y, eye.z, height, turn->x, turn->y, turn->z, turn->w,
                         log(sample->distance), log(projection_height_at(sample->projection, 1))}};
}

/* Plain averages would cut through a globe, and would roll a level camera that both turns and
 * tilts. So the height and the horizon are put right afterwards. */
static void apply_row(struct sample *sample, const struct row *own, const struct row *shift,
                      const struct globe *globe) {
    const double *at = own->channels;
    const double *by = shift->channels;
    struct pose before = pose_at_eye(sample->eye, sample->angles, sample->distance);
    sample->eye = vec3_add(sample->eye, vec3(by[EYE_X], by[EYE_Y], by[EYE_Z]));
    if (globe_is_set(globe) && !globe_is_deep(globe, sample->eye)) {
        struct place place = globe_place(globe, sample->eye);
        place.height = at[HEIGHT] + by[HEIGHT];
        sample->eye = globe_point(globe, place);
    }
    struct quat turn = {at[TURN_X] + by[TURN_X], at[TURN_Y] + by[TURN_Y], at[TURN_Z] + by[TURN_Z],
                        at[TURN_W] + by[TURN_W]};
    sample->distance *= exp(by[LOG_DISTANCE]);
    sample->zoom = exp(-by[LOG_SIZE]);
    struct pose pose =
        pose_at_eye(sample->eye, quat_to_angles(quat_normalize(turn)), sample->distance);
    struct angles local = globe_angles(globe, &pose);
    if (fabs(globe_angles(globe, &before).roll) < level_roll && fabs(local.pitch) < steep_pitch) {
        local.roll = 0;
        pose = globe_is_set(globe) ? globe_pose_at_eye(globe, pose.eye, local, pose.distance)
                                   : pose_at_eye(pose.eye, local, pose.distance);
    }
    sample->angles = pose.angles;
}

/* How far the mean under a bell of that half width lies from the row at `middle`. Each sample
 * counts for the time that it stands for. The bell must end within the run. */
static struct row mean_shift(const struct sample *run, const struct row *rows, size_t middle,
                             double reach) {
    size_t first = middle;
    while (first > 1 && run[middle].time - run[first - 1].time < reach) {
        first--;
    }
    struct row shift = {0};
    double total = 0;
    for (size_t i = first; run[i].time - run[middle].time < reach; i++) {
        double x = (run[i].time - run[middle].time) / reach;
        double weight = (1 - x * x) * (1 - x * x) * (run[i + 1].time - run[i - 1].time);
        total += weight;
        for (enum channel c = 0; c < CHANNELS; c++) {
            shift.channels[c] += weight * (rows[i].channels[c] - rows[middle].channels[c]);
        }
    }
    for (enum channel c = 0; c < CHANNELS; c++) {
        shift.channels[c] /= total;
    }
    return shift;
}

static void smooth_run(struct sample *run, size_t count, const struct globe *globe,
                       double seconds) {
    struct row *rows = must_alloc(count * sizeof *rows);
    struct quat turn = QUAT_IDENTITY;
    for (size_t i = 0; i < count; i++) {
        rows[i] = row_of(&run[i], globe, &turn);
    }
    for (size_t i = 1; i + 1 < count; i++) {
        double to_end = fmin(run[i].time - run[0].time, run[count - 1].time - run[i].time);
        struct row shift = mean_shift(run, rows, i, fmin(seconds, to_end));
        apply_row(&run[i], &rows[i], &shift, globe);
    }
    free(rows);
}

void samples_smooth(struct samples *samples, double seconds) {
    size_t start = 0;
    for (size_t i = 1; seconds > 0 && i <= samples->count; i++) {
        const struct sample *next = &samples->items[i];
        if (i == samples->count || next->is_cut ||
            projection_is_parallel(next->projection) !=
                projection_is_parallel(next[-1].projection)) {
            smooth_run(&samples->items[start], i - start, &samples->globe, seconds);
            start = i;
        }
    }
}

#include <stdlib.h>

#include "daemon/model/motion/simplify.h"
#include "tests/unit/shots.h"
#include "tests/unit/suite.h"

static struct projection lens;
static const atomic_bool never;

static void add(struct samples *samples, double time, struct vec3 eye, struct angles angles,
                enum arrival arrival) {
    lens = projection_default();
    samples_add(samples, &(struct sample){time, eye, angles, 10, &lens, 1, false}, arrival);
}

/* A walk with a turning head, at 60 Hz. */
static struct samples walk(unsigned short seed, int count, double noise) {
    struct dice dice = {{seed}};
    struct vec3 pace = dice_point(&dice, 1);
    struct samples samples = {0};
    for (int i = 0; i < count; i++) {
        double t = i / 60.0;
        struct vec3 eye = vec3(4 * sin(pace.x * t), sin(pace.y * t), 4 * cos(pace.z * t));
        add(&samples, t, vec3_add(eye, dice_point(&dice, noise)),
            (struct angles){40 * t, 20 * sin(t), 0}, ARRIVAL_WRITE);
    }
    return samples;
}

static struct vec3 eye_at(const struct path *path, double time) {
    return path_at(path, time, &(enum anchor){0}).shot.pose.eye;
}

/* Returns the number of keys. */
static size_t check_fit(struct simplification *job) {
    job->is_cancelled = &never;
    struct path *path = simplify(job, "test");
    for (size_t i = 0; i < job->samples->count; i++) {
        const struct sample *sample = &job->samples->items[i];
        struct pose pose = path_at(path, sample->time, &(enum anchor){0}).shot.pose;
        if (vec3_distance(pose.eye, sample->eye) > job->tolerance.position ||
            quat_angle_between(pose_quaternion(&pose), quat_from_angles(sample->angles)) >
                job->tolerance.angle) {
            ck_abort_msg("it strays at %g s", sample->time);
        }
    }
    size_t count = path->key_count;
    document_release(&path->document);
    return count;
}

START_TEST(every_sample_is_within_the_tolerance) {
    struct samples samples = walk((unsigned short)_i, 600, 0.001);
    ck_assert_uint_lt(check_fit(&(struct simplification){
                          .samples = &samples, .tolerance = {0.02, 0.2}, .most_keys = 1000}),
                      40);
    free(samples.items);
}

START_TEST(a_straight_flight_has_two_keys) {
    struct samples samples = {0};
    for (int i = 0; i < 600; i++) {
        add(&samples, i / 60.0, vec3(i, 0, 0), (struct angles){0}, ARRIVAL_MOTION);
    }
    ck_assert_uint_eq(check_fit(&(struct simplification){
                          .samples = &samples, .tolerance = {1e-6, 0.1}, .most_keys = 9}),
                      2);
    free(samples.items);
}

START_TEST(too_many_keys_widen_the_tolerance) {
    struct samples samples = walk(1, 300, 0.05);
    struct simplification job = {.samples = &samples, .tolerance = {0.01, 0.1}, .most_keys = 20};
    ck_assert_uint_le(check_fit(&job), 20);
    ck_assert_double_gt(job.tolerance.position, 0.01);
    free(samples.items);
}

START_TEST(smoothing_takes_out_noise_and_keeps_the_horizon) {
    struct samples clean = walk(1, 300, 0);
    struct samples noisy = walk(1, 300, 0.05);
    struct vec3 first = noisy.items[0].eye;
    /* Smoothing also rounds the bends a little, so the clean walk gets the same. */
    samples_smooth(&clean, 0.3);
    samples_smooth(&noisy, 0.3);
    assert_same_point(noisy.items[0].eye, first);
    for (size_t i = 20; i < 280; i++) {
        ck_assert_double_lt(vec3_distance(noisy.items[i].eye, clean.items[i].eye), 0.025);
        assert_close(noisy.items[i].angles.roll, 0);
    }
    free(clean.items);
    free(noisy.items);
}

START_TEST(a_wait_and_a_cut_stay_as_they_were) {
    struct samples samples = {0};
    add(&samples, 0, vec3(0, 0, 0), (struct angles){0}, ARRIVAL_WRITE);
    add(&samples, 10, vec3(5, 0, 0), (struct angles){0}, ARRIVAL_CUT);
    add(&samples, 20, vec3(5, 0, 0), (struct angles){0}, ARRIVAL_WRITE);
    samples_smooth(&samples, 2);
    struct path *path = simplify(
        &(struct simplification){
            .samples = &samples, .tolerance = {1e-3, 0.1}, .most_keys = 9, .is_cancelled = &never},
        "test");
    ck_assert_uint_eq(path->key_count, 4);
    assert_same_point(eye_at(path, 9.99), vec3(0, 0, 0));
    assert_same_point(eye_at(path, 10.01), vec3(5, 0, 0));
    document_release(&path->document);
    free(samples.items);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_sample_is_within_the_tolerance, 1, 5);
    tcase_add_test(tests, a_straight_flight_has_two_keys);
    tcase_add_test(tests, too_many_keys_widen_the_tolerance);
    tcase_add_test(tests, smoothing_takes_out_noise_and_keeps_the_horizon);
    tcase_add_test(tests, a_wait_and_a_cut_stay_as_they_were);
}

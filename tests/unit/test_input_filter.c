#include <stdlib.h>

#include "daemon/input/filter.h"
#include "tests/unit/suite.h"

static const double cutoff = 1;
static const double rates[] = {60, 120, 240};

static double noise(double size) {
    return (2 * drand48() - 1) * size;
}

static struct quat turned(double yaw) {
    return quat_from_angles((struct angles){.yaw = yaw});
}

/* The jitter is up to 0.5 mm along each axis, and 0.1 degrees. */
START_TEST(jitter_at_rest_falls_to_a_third) {
    struct filter filter = {0};
    double moved[2] = {0};
    double spun[2] = {0};
    srand48(1);
    for (int i = 0; i < 10 * rates[_i]; i++) {
        struct vec3 position = vec3(noise(5e-4), noise(5e-4), noise(5e-4));
        struct quat rotation = turned(noise(0.1));
        moved[0] += vec3_length(position);
        spun[0] += quat_angle_between(rotation, QUAT_IDENTITY);
        filter_apply(&filter, cutoff, i / rates[_i], &position, &rotation);
        moved[1] += vec3_length(position);
        spun[1] += quat_angle_between(rotation, QUAT_IDENTITY);
    }
    ck_assert_double_lt(moved[1], moved[0] / 3);
    ck_assert_double_lt(spun[1], spun[0] / 3);
}
END_TEST

/* From rest to 1 m and 100 degrees a second, at once. */
START_TEST(a_motion_is_soon_trailed_by_under_5_ms) {
    struct filter filter = {0};
    for (int i = 0; i < rates[_i]; i++) {
        double time = i / rates[_i];
        struct vec3 position = vec3(time, 0, 0);
        struct quat rotation = turned(100 * time);
        filter_apply(&filter, cutoff, time, &position, &rotation);
        double most = time < 0.2 ? 0.015 : 0.005;
        ck_assert_double_lt(fabs(time - position.x), most);
        ck_assert_double_lt(quat_angle_between(rotation, turned(100 * time)) / 100, most);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, jitter_at_rest_falls_to_a_third, 0, 3);
    tcase_add_loop_test(tests, a_motion_is_soon_trailed_by_under_5_ms, 0, 3);
}

/* libcamrig against the vectors that every client must pass, and its timeline under two threads. */
#include <jansson.h>
#include <pthread.h>

#include "clients/c/remote_clock.h"
#include "clients/c/timeline.h"
#include "tests/unit/suite.h"

static double number(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_null(value) ? INFINITY : json_number_value(value);
}

static void assert_near(double actual, double expected, const char *name, const char *key) {
    ck_assert_msg(actual == expected || (isfinite(expected) &&
                                         fabs(actual - expected) <= 1e-9 * fmax(1, fabs(expected))),
                  "%s: %s is %.15g, not %.15g", name, key, actual, expected);
}

static void assert_member(double actual, const json_t *expect, const char *name, const char *key) {
    assert_near(actual, number(expect, key), name, key);
}

static void assert_list(const double *actual, size_t count, const json_t *expect, const char *name,
                        const char *key) {
    for (size_t i = 0; i < count; i++) {
        double expected = json_number_value(json_array_get(json_object_get(expect, key), i));
        assert_near(actual[i], expected, name, key);
    }
}

static void assert_view(const struct camrig_view *view, const json_t *expect, const char *name) {
    assert_member((double)view->rev, expect, name, "rev");
    assert_member(view->time, expect, name, "time");
    ck_assert(view->cut == json_is_true(json_object_get(expect, "cut")));
    json_t *data = json_loads(view->data, JSON_DECODE_ANY, NULL);
    const json_t *expected_data = json_object_get(expect, "data");
    ck_assert(expected_data ? json_equal(data, expected_data) : view->data[0] == '\0');
    json_decref(data);
    assert_list(view->eye, 3, expect, name, "eye");
    assert_list(view->quaternion, 4, expect, name, "quaternion");
    assert_list(view->view_matrix, 16, expect, name, "view_matrix");
    assert_list(view->projection_matrix, 16, expect, name, "projection_matrix");
    assert_list(view->view_projection_matrix, 16, expect, name, "view_projection_matrix");

    const json_t *frustum = json_object_get(expect, "frustum");
    assert_member(view->frustum.left, frustum, name, "left");
    assert_member(view->frustum.right, frustum, name, "right");
    assert_member(view->frustum.bottom, frustum, name, "bottom");
    assert_member(view->frustum.top, frustum, name, "top");
    assert_member(view->frustum.near_plane, frustum, name, "near");
    assert_member(view->frustum.far_plane, frustum, name, "far");
    assert_member(view->frustum.plane, frustum, name, "plane");
    assert_list(view->frustum.shear, 2, frustum, name, "shear");
    ck_assert(view->frustum.orthographic == json_is_true(json_object_get(frustum, "orthographic")));
}

static void add_step(struct timeline *timeline, const json_t *step) {
    char *text = json_dumps(step, JSON_COMPACT);
    struct value *parsed = value_parse(text, strlen(text));
    timeline_add(timeline, value_member(parsed, "update"), value_member(parsed, "future"));
    value_release(parsed);
    free(text);
}

static void run_interpolation_case(const json_t *test, const char *name) {
    struct timeline timeline;
    timeline_init(&timeline, json_string_value(json_object_get(test, "path")),
                  number(test, "delay"));
    size_t index;
    json_t *step;
    json_array_foreach (json_object_get(test, "steps"), index, step) {
        if (json_object_get(step, "update")) {
            add_step(&timeline, step);
        } else if (json_object_get(step, "restart")) {
            timeline_restart(&timeline);
        } else {
            struct camrig_view view;
            ck_assert(timeline_sample(&timeline, number(step, "sample"), &view));
            assert_view(&view, json_object_get(step, "expect"), name);
        }
    }
    timeline_finish(&timeline);
}

static void run_clock_case(const json_t *test, const char *name) {
    struct remote_clock clock;
    remote_clock_init(&clock);
    size_t index;
    json_t *step;
    json_array_foreach (json_object_get(test, "steps"), index, step) {
        if (json_object_get(step, "sent")) {
            remote_clock_measure(&clock, number(step, "sent"), number(step, "answer"),
                                 number(step, "received"));
            ck_assert(clock.jittery == json_is_true(json_object_get(step, "jittery")));
        } else if (json_object_get(step, "restart")) {
            remote_clock_restart(&clock);
        } else {
            double error = remote_clock_at(&clock, number(step, "local")) - number(step, "expect");
            assert_near(error, 0, name, "the clock's error");
        }
    }
}

static void run_cases(const char *file, void (*run)(const json_t *test, const char *name)) {
    json_t *vectors = json_load_file(file, 0, NULL);
    json_t *cases = json_object_get(vectors, "cases");
    ck_assert_uint_gt(json_array_size(cases), 0);
    size_t index;
    json_t *test;
    json_array_foreach (cases, index, test) {
        run(test, json_string_value(json_object_get(test, "name")));
    }
    json_decref(vectors);
}

START_TEST(interpolates_as_the_vectors_say) {
    run_cases("protocol/vectors/interpolation.json", run_interpolation_case);
}

START_TEST(keeps_the_clock_as_the_vectors_say) {
    run_cases("protocol/vectors/clock.json", run_clock_case);
}

enum {
    RACED_UPDATES = 20000
};

/* Update n has the time, the data and every coordinate n, so a mixture of two would show. */
static void *write_updates(void *timeline) {
    json_t *body = json_loads("{\"quaternion\":[0,0,0,1],\"frustum\":{},\"cut\":true,"
                              "\"projection_matrix\":[1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1]}",
                              0, NULL);
    json_t *step = json_pack("{so}", "update", body);
    for (int n = 1; n <= RACED_UPDATES; n++) {
        json_object_update_new(
            body, json_pack("{si si si s[iii]}", "rev", n, "time", n, "data", n, "eye", n, n, n));
        add_step(timeline, step);
    }
    json_decref(step);
    return NULL;
}

/* The oldest entry is the next that the writer overwrites. */
START_TEST(a_sample_is_whole_while_updates_overrun_it) {
    struct timeline timeline;
    timeline_init(&timeline, "cameras/main", 1);
    pthread_t writer;
    pthread_create(&writer, NULL, write_updates, &timeline);
    struct camrig_view view;
    int torn = 0;
    while (ring_count(&timeline.ring) < RACED_UPDATES) {
        if (timeline_sample(&timeline, 0, &view)) {
            double n = (double)view.rev;
            torn += view.time != n || view.eye[2] != n || strtod(view.data, NULL) != n;
        }
    }
    pthread_join(writer, NULL);
    ck_assert_int_eq(torn, 0);
    ck_assert(timeline_sample(&timeline, 0, &view));
    ck_assert_uint_eq(view.rev, RACED_UPDATES - 1023);
    timeline_finish(&timeline);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, interpolates_as_the_vectors_say);
    tcase_add_test(tests, keeps_the_clock_as_the_vectors_say);
    tcase_add_test(tests, a_sample_is_whole_while_updates_overrun_it);
}

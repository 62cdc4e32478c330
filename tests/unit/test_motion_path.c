/* The shape of paths. */
#include "daemon/codec/codec.h"
#include "protocol/base/alloc.h"
#include "tests/unit/stage.h"
#include "tests/unit/suite.h"

/* Keys, without the closing brace of the path. */
static const char *const tours[] = {
    /* A walk with unevenly spaced keys. */
    "{'keys':[{'time':0,'eye':[0,2,0],'yaw':0},{'time':0.2,'eye':[1,2,-5],'yaw':-30},"
    "{'time':4,'eye':[9,3,-6],'yaw':-100,'pitch':10},{'time':5,'eye':[10,2,4],'yaw':170}]",
    /* Round a fixed center. */
    "{'keys':[{'time':0},{'time':1,'azimuth':90,'elevation':30},"
    "{'time':4,'azimuth':180,'distance':25},{'time':5,'azimuth':260,'elevation':-10}]",
    /* Square corners. */
    "{'keys':[{'time':0},{'time':1,'position':[10,0,10]},{'time':2,'position':[10,0,0]},"
    "{'time':3,'position':[10,10,0]}]",
    /* A dolly, an orbit, a truck. */
    "{'keys':[{'time':0},{'time':1,'distance':5},{'time':3,'azimuth':90},"
    "{'time':4,'position':[5,0,-7]}]",
};

static const struct path *tour_of(const struct stage *stage) {
    return (const struct path *)world_find(stage->world, DOCUMENT_PATH, "tour");
}

static struct stage open_tour(const char *keys, const char *options) {
    struct stage stage = stage_open("{}");
    struct buffer json = {0};
    buffer_printf(&json, "%s,%s}", keys, options);
    stage_play(&stage, buffer_text(&json));
    buffer_finish(&json);
    return stage;
}

static struct shot shot_on(const struct path *path, double time) {
    enum anchor anchor;
    return path_at(path, time, &anchor).shot;
}

/* Three points that ride on the camera, and so show every part of its motion. */
static struct vec3 rider(const struct shot *shot, int which) {
    struct vec3 above = vec3_step(shot->pose.eye, pose_basis(&shot->pose).up, 10);
    return which == 0 ? shot->pose.eye : which == 1 ? shot->pose.center : above;
}

/* Checks that the velocity is the same on both sides, and returns the largest speed. */
static double check_smooth_at(const struct path *path, double time) {
    const double step = 1e-6;
    struct shot shots[] = {shot_on(path, time - step), shot_on(path, time),
                           shot_on(path, time + step)};
    double speed = 0;
    for (int which = 0; which < 3; which++) {
        struct vec3 in = vec3_sub(rider(&shots[1], which), rider(&shots[0], which));
        struct vec3 out = vec3_sub(rider(&shots[2], which), rider(&shots[1], which));
        assert_below(vec3_distance(in, out) / step, 0.01 + 1e-3 * vec3_length(in) / step);
        speed = fmax(speed, vec3_length(in) / step);
    }
    return speed;
}

START_TEST(passes_each_key_on_time_without_a_stop) {
    struct stage stage = open_tour(tours[_i], "'loop':true");
    const struct path *path = tour_of(&stage);
    for (const struct path_key *key = path->keys; key < path->keys + path->key_count; key++) {
        struct shot shot = stage_at(&stage, key->time);
        ck_assert(shot_equal(&shot, &key->shot));
        ck_assert_double_gt(check_smooth_at(path, key->time), 0.3);
    }
    assert_same_point(stage_at(&stage, 7 * path->duration).pose.eye, path->keys[0].shot.pose.eye);
    stage_close(&stage);
}

START_TEST(any_keys_give_a_smooth_and_valid_path) {
    struct dice dice = {{5}};
    for (int round = 0; round < 300; round++) {
        size_t count = 2 + dice_below(&dice, 5);
        struct path_key *keys = must_alloc(count * sizeof *keys);
        for (size_t i = 0; i < count; i++) {
            keys[i].time = i > 0 ? keys[i - 1].time + dice_between(&dice, 0.5, 4) : round % 2;
            keys[i].shot = dice_shot(&dice);
        }
        struct path *path =
            path_create("tour", keys, count, true, round % 3 == 0, &(struct globe){0});
        for (size_t i = 0; i < count && !path->even_speed; i++) {
            check_smooth_at(path, keys[i].time);
        }
        for (int step = 0; step < 100; step++) {
            enum anchor anchor;
            struct moment moment = path_at(path, path->duration * step / 100, &anchor);
            struct shot shot = moment_shot(&moment);
            assert_below(!shot_is_valid(&shot), 0);
        }
        document_release(&path->document);
    }
}

START_TEST(stands_still_between_equal_keys) {
    struct stage stage =
        open_tour("{'keys':[{'time':0},{'time':1,'eye':[9,5,1],'projection':{'fovy':20}},"
                  "{'time':3},{'time':3.1,'eye':[-30,0,1],'projection':{'fovy':90}}]",
                  "'loop':false");
    struct shot held = stage_at(&stage, 1);
    uint64_t rev = stage_camera(&stage)->document.rev;
    for (int step = 0; step <= 20; step++) {
        struct shot shot = stage_at(&stage, 1 + step / 10.0);
        ck_assert(shot_equal(&shot, &held));
    }
    ck_assert_uint_eq(stage_camera(&stage)->document.rev, rev);
    assert_below(check_smooth_at(tour_of(&stage), 1), 0.01);
    stage_close(&stage);
}

START_TEST(level_keys_give_a_level_path_that_keeps_its_height_and_lens) {
    struct stage stage = open_tour(tours[0], "'loop':true");
    for (int step = 0; step < 700; step++) {
        struct shot shot = stage_at(&stage, step / 100.0);
        assert_close(shot.pose.angles.roll, 0);
        assert_near(shot.pose.eye.y, 2.5, 0.5 + 1e-9);
        assert_close(shot.projection.fovy, 60);
    }
    stage_close(&stage);
}

START_TEST(keys_round_a_center_give_a_circle) {
    static const char *const rounds[] = {
        "{'keys':[{'time':0},{'time':1,'azimuth':120},{'time':2,'azimuth':240}]",
        ("{'keys':[{'time':0},{'time':1,'azimuth':120},{'time':2,'azimuth':240},"
         "{'time':3,'azimuth':360}]"),
        "{'keys':[{'time':0},{'time':1.5,'azimuth':180},{'time':3,'azimuth':360}]",
        "{'keys':[{'time':0,'eye':[10,0,0]},{'time':1.5,'eye':[-10,0,0]}]",
        "{'keys':[{'time':0},{'time':1,'elevation':120},{'time':2,'elevation':240}]",
    };
    struct stage stage = open_tour(rounds[_i], "'loop':true");
    ck_assert_double_eq(tour_of(&stage)->duration, 3);
    struct shot previous = stage_at(&stage, 0);
    for (int step = 1; step < 400; step++) {
        struct shot shot = stage_at(&stage, step / 100.0);
        assert_same_point(shot.pose.center, vec3(0, 0, 0));
        assert_close(shot.pose.distance, 10);
        assert_close(degrees_turned(&previous, &shot), 1.2);
        previous = shot;
    }
    stage_close(&stage);
}

START_TEST(even_speed_varies_by_under_two_percent) {
    struct stage stage =
        open_tour(tours[_i / 2], _i % 2 ? "'even_speed':true,'loop':true" : "'even_speed':true");
    double duration = tour_of(&stage)->duration;
    double slowest = INFINITY;
    double fastest = 0;
    struct vec3 previous = stage_at(&stage, 0).pose.eye;
    for (int step = 1; step <= (_i % 2 ? 3300 : 3000); step++) {
        struct vec3 eye = stage_at(&stage, duration * step / 3000).pose.eye;
        slowest = fmin(slowest, vec3_distance(previous, eye));
        fastest = fmax(fastest, vec3_distance(previous, eye));
        previous = eye;
    }
    assert_below(fastest / slowest, 1.02);
    stage_close(&stage);
}

/* Over 10 microseconds and in pieces, since a step across a hairpin is shorter than the way round
 * it. */
static double short_way_from(const struct path *path, double time) {
    double way = 0;
    struct vec3 previous = shot_on(path, time).pose.eye;
    for (int piece = 1; piece <= 4; piece++) {
        struct vec3 eye = shot_on(path, time + piece * 2.5e-6).pose.eye;
        way += vec3_distance(previous, eye);
        previous = eye;
    }
    return way;
}

START_TEST(even_speed_holds_for_random_keys) {
    struct dice dice = {{9}};
    for (int round = 0; round < 200; round++) {
        struct path_key *keys = must_alloc(6 * sizeof *keys);
        for (int i = 0; i < 6; i++) {
            struct vec3 center = round % 2 ? dice_point(&dice, 10) : vec3(0, 0, 0);
            struct pose pose = pose_look_at(dice_point(&dice, 10), center, WORLD_UP, 0);
            keys[i] = (struct path_key){.time = i * i, .shot = {pose, projection_default()}};
        }
        struct path *path = path_create("tour", keys, 6, true, true, &(struct globe){0});
        double slowest = INFINITY;
        double fastest = 0;
        for (int step = 0; step < 500; step++) {
            double way = short_way_from(path, path->duration * step / 500);
            slowest = fmin(slowest, way);
            fastest = fmax(fastest, way);
        }
        assert_below(fastest / slowest, 1.02);
        document_release(&path->document);
    }
}

START_TEST(even_speed_does_not_spin_at_a_pole) {
    static const char *const poles[] = {"'view':'top'", "'view':'bottom'", "'eye':[0.1,10,0]",
                                        "'azimuth':60,'elevation':87"};
    char *keys = must_format("{'keys':[{'time':0},{'time':3,%s},"
                             "{'time':6,'azimuth':%d,'elevation':0}]",
                             poles[_i / 2], _i % 2 ? 170 : 100);
    struct stage stage = open_tour(keys, "'even_speed':true");
    struct shot previous = stage_at(&stage, 0);
    for (int frame = 1; frame <= 360; frame++) {
        struct shot shot = stage_at(&stage, frame / 60.0);
        /* The eye itself goes round the center at about 0.6 degrees a frame. */
        assert_below(degrees_turned(&previous, &shot), 2);
        assert_close(shot.pose.angles.roll, 0);
        previous = shot;
    }
    stage_close(&stage);
    free(keys);
}

START_TEST(at_even_speed_a_pan_takes_time_and_a_hold_takes_none) {
    struct stage stage =
        open_tour("{'keys':[{'time':0},{'time':1},{'time':2,'yaw':30},{'time':3,'yaw':90}]",
                  "'even_speed':true");
    for (int step = 0; step <= 30; step++) {
        assert_close(stage_at(&stage, step / 10.0).pose.angles.yaw, 3 * step);
    }
    stage_close(&stage);
}

START_TEST(crossing_barred_yaws_is_a_cut) {
    struct stage stage = stage_open("{'limits':{'yaw':[-100,100]}}");
    stage_play(&stage,
               "{'loop':true,'keys':[{'time':0},{'time':1,'yaw':120},{'time':2,'yaw':240}]}");
    ck_assert_double_eq(stage_at(&stage, 1.4).pose.angles.yaw, 100);
    ck_assert(!stage_camera(&stage)->cut);
    ck_assert_double_eq(stage_at(&stage, 1.6).pose.angles.yaw, -100);
    ck_assert(stage_camera(&stage)->cut);
    stage_close(&stage);
}

START_TEST(pauses_scrubs_and_plays_backward) {
    struct stage stage = open_tour("{'keys':[{'time':0},{'time':4,'azimuth':80}]", "'loop':false");
    stage.now = 1;
    stage_post(&stage, motion_play, "{'rate':0}");
    ck_assert(!camera_is_moving(stage_camera(&stage)) && !stage_camera(&stage)->cut);
    assert_close(stage_at(&stage, 9).pose.angles.yaw, 20);
    stage_post(&stage, motion_play, "{'path':'tour','at':3,'rate':0}");
    ck_assert(stage_camera(&stage)->cut);
    assert_close(stage_camera(&stage)->shot.pose.angles.yaw, 60);
    stage_post(&stage, motion_play, "{'path':'tour','rate':-2}");
    assert_close(stage_at(&stage, 10).pose.angles.yaw, 20);
    ck_assert_double_eq(stage_at(&stage, 10.5).pose.angles.yaw, 0);
    ck_assert_int_eq(stage_camera(&stage)->motion.type, MOTION_NONE);
    stage_close(&stage);
}

START_TEST(a_moving_camera_flies_to_a_path) {
    struct stage stage = open_tour("{'keys':[{'time':0},{'time':4,'azimuth':80}]", "'loop':false");
    stage_patch(&stage, "{'azimuth':-90,'transition':{'duration':2,'easing':'linear'}}");
    stage.now = 1;
    stage_post(&stage, motion_play, "{'path':'tour'}");
    ck_assert(!stage_camera(&stage)->cut);
    assert_close(stage_camera(&stage)->shot.pose.angles.yaw, -45);
    assert_close(stage_camera(&stage)->motion.start, 2);
    assert_close(stage_at(&stage, 3).pose.angles.yaw, 20);

    /* A new rate needs no flight, and a seek takes none. */
    stage_post(&stage, motion_play, "{'rate':2}");
    assert_close(stage_at(&stage, 4).pose.angles.yaw, 60);
    stage_post(&stage, motion_play, "{'at':1}");
    ck_assert(stage_camera(&stage)->cut);
    assert_close(stage_camera(&stage)->shot.pose.angles.yaw, 20);

    stage_post(&stage, motion_drive, "{'orbit':[10,0]}");
    stage_post(&stage, motion_play, "{'path':'tour','transition':0}");
    assert_close(stage_camera(&stage)->shot.pose.angles.yaw, 0);
    stage_close(&stage);
}

START_TEST(a_record_goes_on_from_where_the_path_is_by_now) {
    struct stage stage = open_tour(tours[0], _i ? "'loop':true" : "'loop':false");
    const struct camera *started = (const void *)document_retain(&stage_camera(&stage)->document);
    stage_at(&stage, 1);
    ck_assert(records_match(&started->document, &stage_camera(&stage)->document, RECORD_BACKUP));
    document_release(&started->document);

    for (enum record_form form = RECORD_BACKUP; form <= RECORD_LIVE; form++) {
        struct buffer text = {0};
        record_emit(&text, &stage_camera(&stage)->document, form);
        json_t *record = json_loads(buffer_text(&text), JSON_DECODE_INT_AS_REAL, NULL);
        struct camera *read =
            (void *)record_read(DOCUMENT_CAMERA, record, form, stage.world, &stage.problem);
        ck_assert_msg(read, "%s", stage.problem.detail);
        ck_assert(records_match(&read->document, &stage_camera(&stage)->document, form));
        camera_advance(read, 4.5);
        struct shot expected = shot_on(tour_of(&stage), 4.5);
        ck_assert(shot_equal(&read->shot, &expected));
        document_release(&read->document);
        json_decref(record);
        buffer_finish(&text);
    }
    stage_close(&stage);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, passes_each_key_on_time_without_a_stop, 0, ARRAY_LENGTH(tours));
    tcase_add_test(tests, any_keys_give_a_smooth_and_valid_path);
    tcase_add_test(tests, stands_still_between_equal_keys);
    tcase_add_test(tests, level_keys_give_a_level_path_that_keeps_its_height_and_lens);
    tcase_add_loop_test(tests, keys_round_a_center_give_a_circle, 0, 5);
    tcase_add_loop_test(tests, even_speed_varies_by_under_two_percent, 0, 2 * ARRAY_LENGTH(tours));
    tcase_add_test(tests, even_speed_holds_for_random_keys);
    tcase_add_loop_test(tests, even_speed_does_not_spin_at_a_pole, 0, 8);
    tcase_add_test(tests, at_even_speed_a_pan_takes_time_and_a_hold_takes_none);
    tcase_add_test(tests, a_moving_camera_flies_to_a_path);
    tcase_add_test(tests, crossing_barred_yaws_is_a_cut);
    tcase_add_test(tests, pauses_scrubs_and_plays_backward);
    tcase_add_loop_test(tests, a_record_goes_on_from_where_the_path_is_by_now, 0, 2);
}

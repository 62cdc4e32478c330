/* Moves, drives, smoothing, limits and locks, and how motions take over from each other. */
#include "daemon/model/fit.h"
#include "protocol/base/alloc.h"
#include "protocol/geometry/scalar.h"
#include "tests/unit/stage.h"
#include "tests/unit/suite.h"

/* Each kind of motion, for a camera that has `smoothing` and a path. */
static const struct {
    call_handler *handler;
    const char *body;
    bool live;
} starts[] = {
    {cameras_patch, "{'azimuth':100,'projection':{'fovy':30},'transition':1}", false},
    {cameras_patch, "{'projection':{'type':'orthographic'},'transition':0.5}", false},
    {motion_move, "{'turn':[-40,10,5],'truck':[1,2,3],'transition':1}", false},
    {motion_drive, "{'orbit':[50,20],'turn':[10,0,0],'truck':[0,0,4],'dolly':2,'zoom':1.5}", false},
    {motion_play, "{'path':'tour','at':1,'transition':0.2}", false},
    {cameras_patch, "{'elevation':50}", true},
    {motion_stop, "{}", false},
};

static void start(struct stage *stage, size_t kind) {
    stage->live = starts[kind].live;
    stage_post(stage, starts[kind].handler, "%s", starts[kind].body);
    stage->live = false;
}

static struct stage open_moving(size_t kind) {
    struct stage stage = stage_open("{'smoothing':0.3}");
    stage_must(&stage, paths_put, DOCUMENT_PATH, "tour",
               "{'keys':[{'time':0},{'time':1,'azimuth':40},{'time':3,'position':[9,9,9]}]}");
    start(&stage, kind);
    return stage;
}

START_TEST(the_pose_does_not_depend_on_the_tick_rate) {
    static const int rates[] = {30, 60, 144};
    struct shot shots[3];
    for (int i = 0; i < 3; i++) {
        struct stage stage = open_moving(_i);
        for (int tick = 1; tick <= rates[i] / 3; tick++) {
            shots[i] = stage_at(&stage, (double)tick / rates[i]);
        }
        ck_assert(camera_is_moving(stage_camera(&stage)));
        stage_close(&stage);
    }
    ck_assert(shot_equal(&shots[0], &shots[1]) && shot_equal(&shots[0], &shots[2]));
}

START_TEST(interrupting_never_jumps) {
    size_t first = _i / ARRAY_LENGTH(starts);
    struct stage undisturbed = open_moving(first);
    struct stage stage = open_moving(first);
    struct shot expected = stage_at(&undisturbed, 0.3);
    /* The last tick is well before the write. */
    stage_at(&stage, 0.1);
    stage.now = 0.3;
    start(&stage, _i % ARRAY_LENGTH(starts));
    struct shot shot = stage_at(&stage, 0.3 + 1e-7);
    assert_below(vec3_distance(shot.pose.eye, expected.pose.eye), 1e-4);
    assert_below(degrees_turned(&shot, &expected), 1e-3);
    assert_near(picture_height(&shot), picture_height(&expected), 1e-4);
    stage_close(&undisturbed);
    stage_close(&stage);
}

START_TEST(other_writes_and_refusals_leave_a_motion_running) {
    struct stage undisturbed = open_moving(_i);
    struct stage stage = open_moving(_i);
    stage.now = 0.1;
    stage_patch(&stage, "{'label':'x','data':[1],'limits':{'distance':[0,1000]}}");
    ck_assert(
        !stage_try(&stage, cameras_patch, DOCUMENT_CAMERA, "main", "{'yaw':1,'transition':-1}"));
    ck_assert(!stage_try(&stage, cameras_patch, DOCUMENT_CAMERA, "main", "{'preset':'none'}"));
    stage_must(&stage, paths_delete, DOCUMENT_PATH, "tour", "{}");
    stage_post(&stage, locks_take, "{}");
    struct shot expected = stage_at(&undisturbed, 0.4);
    struct shot shot = stage_at(&stage, 0.4);
    ck_assert(shot_equal(&shot, &expected));
    stage_close(&undisturbed);
    stage_close(&stage);
}

START_TEST(moves_are_relative) {
    struct stage stage = stage_open("{}");
    stage_post(&stage, motion_move, "{'orbit':[90,0],'truck':[1,2,3],'dolly':2,'zoom':2}");
    const struct shot *shot = &stage_camera(&stage)->shot;
    assert_same_point(shot->pose.center, vec3(-3, 2, -1));
    assert_same_point(shot->pose.eye, vec3(2, 2, -1));
    assert_close(tan_degrees(shot->projection.fovy / 2), tan_degrees(30) / 2);
    for (int step = 0; step < 12; step++) {
        struct shot before = stage_camera(&stage)->shot;
        stage_post(&stage, motion_move, "{'orbit':[0,30]}");
        assert_close(degrees_turned(&before, &stage_camera(&stage)->shot), 30);
    }
    assert_same_point(stage_camera(&stage)->shot.pose.eye, vec3(2, 2, -1));
    stage_close(&stage);
}

START_TEST(fit_shows_the_whole_box) {
    struct dice dice = {{7}};
    for (int round = 0; round < 3000; round++) {
        struct shot shot = dice_shot(&dice);
        double reach = pow(10, dice_between(&dice, -2, 4));
        struct box box = {.min = dice_point(&dice, 100)};
        box.max = vec3_add(
            box.min, vec3(dice_between(&dice, 0, reach), dice_below(&dice, 2) * reach, reach));
        struct shot fitted = shot_fitted(&shot, &box, (struct fit_window){0});
        assert_below(!shot_is_valid(&fitted), 0);
        assert_close(degrees_turned(&shot, &fitted), 0);
        double widest = 0;
        double nearest = 1;
        for (int corner = 0; corner < 8; corner++) {
            struct vec3 point = picture_of(&fitted, vec3((corner & 1 ? box.min : box.max).x,
                                                         (corner & 2 ? box.min : box.max).y,
                                                         (corner & 4 ? box.min : box.max).z));
            assert_below(vec3_extent(point), 1);
            widest = fmax(widest, fmax(fabs(point.x), fabs(point.y)));
            nearest = fmin(nearest, point.z);
        }
        /* It is also as large as it can be, unless the near plane keeps the camera away. */
        if (nearest > 0) {
            assert_near(widest, 0.95, 0.01);
        }
    }
}

START_TEST(a_drive_stops_unless_renewed) {
    struct stage stage = stage_open("{}");
    for (int renewal = 0; renewal <= 5; renewal++) {
        stage.now = renewal * 0.3;
        stage_post(&stage, motion_drive, "{'orbit':[20,0],'dolly':2}");
    }
    struct shot shot = stage_at(&stage, 60);
    assert_close(shot.pose.angles.yaw, 40);
    assert_close(shot.pose.distance, 2.5);
    ck_assert(!camera_is_moving(stage_camera(&stage)));
    stage_close(&stage);
}

START_TEST(steering_while_driving_goes_round_a_circle) {
    struct stage stage = stage_open("{}");
    for (int renewal = 0; renewal < 4; renewal++) {
        stage.now = renewal * 0.5;
        stage_post(&stage, motion_drive, "{'turn':[90,0,0],'truck':[0,0,%.17g]}", M_PI / 2);
    }
    assert_below(vec3_distance(stage_at(&stage, 2).pose.eye, vec3(-2, 0, 10)), 0.002);
    stage_close(&stage);
}

START_TEST(smoothing_is_critically_damped) {
    struct stage stage = stage_open("{'smoothing':0.5}");
    stage.live = true;
    stage_patch(&stage, "{'yaw':170}");
    stage_patch(&stage, "{'pitch':10}");
    for (int step = 1; step < 35; step++) {
        double x = 2 * (step / 10.0) / 0.5;
        struct shot shot = stage_at(&stage, step / 10.0);
        assert_close(shot.pose.angles.yaw, 170 * (1 - (1 + x) * exp(-x)));
        assert_same_point(shot.pose.eye, vec3(0, 0, 10));
        stage_patch(&stage, "{'yaw':170}");
    }
    ck_assert_double_eq(stage_at(&stage, 4).pose.angles.yaw, 170);
    ck_assert(!camera_is_moving(stage_camera(&stage)));
    stage_close(&stage);
}

START_TEST(smoothing_trails_a_tracker_by_its_lag) {
    struct stage stage = stage_open("{'smoothing':0.1}");
    stage.live = true;
    for (int packet = 0; packet <= 2000; packet++) {
        stage.now = packet / 1000.0;
        stage_patch(&stage, "{'eye':[%g,0,0],'yaw':%g}", stage.now, 100 * stage.now);
    }
    struct pose pose = stage_camera(&stage)->shot.pose;
    assert_near(pose.angles.yaw, -170, 0.1);
    assert_near(pose.eye.x, 1.9, 0.005);
    stage_close(&stage);
}

START_TEST(smoothing_does_not_jump_when_the_target_swaps_sides) {
    struct stage stage = stage_open("{'smoothing':0.5}");
    stage.live = true;
    stage_patch(&stage, "{'azimuth':100}");
    struct shot previous = stage_at(&stage, 0.1);
    stage_patch(&stage, "{'azimuth':-160}");
    for (int step = 101; step < 2000; step++) {
        struct shot shot = stage_at(&stage, step / 1000.0);
        assert_below(degrees_turned(&previous, &shot), 0.5);
        previous = shot;
    }
    stage_close(&stage);
}

START_TEST(yaw_limits_work_across_180) {
    struct stage stage = stage_open("{'yaw':180,'limits':{'yaw':[170,-170]}}");
    static const double written[][2] = {{-175, -175}, {175, 175}, {100, 170}, {-100, -170}};
    for (size_t i = 0; i < ARRAY_LENGTH(written); i++) {
        stage_patch(&stage, "{'yaw':%g}", written[i][0]);
        ck_assert_double_eq(stage_camera(&stage)->shot.pose.angles.yaw, written[i][1]);
        assert_same_point(stage_camera(&stage)->shot.pose.eye, vec3(0, 0, 10));
    }
    stage_post(&stage, motion_move, "{'turn':[-300,0,0]}");
    ck_assert_double_eq(stage_camera(&stage)->shot.pose.angles.yaw, 170);

    /* The short way is barred, so it takes the long one. */
    stage_patch(&stage, "{'yaw':160,'limits':{'yaw':[-170,170]}}");
    stage_patch(&stage, "{'yaw':-160,'transition':{'duration':1,'easing':'linear'}}");
    assert_close(stage_at(&stage, 0.25).pose.angles.yaw, 80);
    stage_close(&stage);
}

START_TEST(a_pan_that_meets_new_limits_ends_with_its_eye_in_place) {
    struct stage stage = stage_open("{}");
    if (_i == 0) {
        stage_patch(&stage, "{'yaw':90,'transition':1}");
    } else {
        stage_play(&stage, "{'keys':[{'time':0},{'time':1,'yaw':90}]}");
    }
    stage.now = 0.1;
    stage_patch(&stage, "{'limits':{'yaw':[-20,20]}}");
    for (int step = 9; step <= 11; step++) {
        struct shot shot = stage_at(&stage, step / 10.0);
        assert_same_point(shot.pose.eye, vec3(0, 0, 10));
        assert_close(shot.pose.angles.yaw, 20);
    }
    stage_close(&stage);
}

START_TEST(limits_hold_through_every_motion) {
    struct stage stage = open_moving(ARRAY_LENGTH(starts) - 1);
    stage_patch(&stage,
                "{'limits':{'yaw':[-10,15],'pitch':[-5,5],'distance':[9,300],'fovy':[55,70],"
                "'box':{'min':[-1,-1,-1],'max':[1,1,1]}}}");
    start(&stage, _i);
    for (int step = 0; step < 300; step++) {
        struct shot shot = stage_at(&stage, step / 100.0);
        assert_near(shot.pose.angles.yaw, 2.5, 12.5 + 1e-8);
        assert_near(shot.pose.angles.pitch, 0, 5 + 1e-8);
        assert_below(9, shot.pose.distance);
        assert_below(vec3_extent(shot.pose.center), 1);
        assert_below(2 * 9 * tan_degrees(55 / 2.0) - 1e-8, picture_height(&shot));
    }
    stage_close(&stage);
}

START_TEST(a_tilt_past_the_pole_is_clamped_on_its_own_side) {
    struct stage stage = stage_open("{'limits':{'pitch':[-80,80]}}");
    stage_patch(&stage, "{'quaternion':[%.17g,0,0,0.5]}", sqrt(0.75));
    struct angles angles = stage_camera(&stage)->shot.pose.angles;
    assert_close(angles.pitch, 80);
    assert_close(fabs(angles.yaw) + fabs(angles.roll), 0);
    stage_close(&stage);
}

START_TEST(a_lock_expires_unless_renewed) {
    struct stage stage = stage_open("{}");
    stage_post(&stage, locks_take, "{'seconds':30}");
    struct lock lock = stage_camera(&stage)->lock;
    stage.now = 20;
    stage.options.key = lock.key;
    stage_post(&stage, locks_take, "{'seconds':30}");
    stage.options.key = NULL;
    stage_at(&stage, 49.9);
    ck_assert(!stage_try(&stage, cameras_patch, DOCUMENT_CAMERA, "main", "{'yaw':1}"));
    ck_assert_int_eq(problem_status(&stage.problem), 423);
    stage.now = 50;
    stage_patch(&stage, "{'yaw':1}");
    ck_assert_double_eq(stage_camera(&stage)->lock.expires, 0);
    stage_close(&stage);
}

void add_tests(TCase *tests) {
    const int kinds = ARRAY_LENGTH(starts);
    const int motions = kinds - 1;
    tcase_add_loop_test(tests, the_pose_does_not_depend_on_the_tick_rate, 0, motions);
    tcase_add_loop_test(tests, interrupting_never_jumps, 0, motions * kinds);
    tcase_add_loop_test(tests, other_writes_and_refusals_leave_a_motion_running, 0, motions);
    tcase_add_test(tests, moves_are_relative);
    tcase_add_test(tests, fit_shows_the_whole_box);
    tcase_add_test(tests, a_drive_stops_unless_renewed);
    tcase_add_test(tests, steering_while_driving_goes_round_a_circle);
    tcase_add_test(tests, smoothing_is_critically_damped);
    tcase_add_test(tests, smoothing_trails_a_tracker_by_its_lag);
    tcase_add_test(tests, smoothing_does_not_jump_when_the_target_swaps_sides);
    tcase_add_loop_test(tests, a_pan_that_meets_new_limits_ends_with_its_eye_in_place, 0, 2);
    tcase_add_test(tests, yaw_limits_work_across_180);
    tcase_add_loop_test(tests, limits_hold_through_every_motion, 0, motions);
    tcase_add_test(tests, a_tilt_past_the_pole_is_clamped_on_its_own_side);
    tcase_add_test(tests, a_lock_expires_unless_renewed);
}

/* The shape of transitions. */
#include "daemon/codec/codec.h"
#include "daemon/model/rig/rig.h"
#include "protocol/base/alloc.h"
#include "tests/unit/stage.h"
#include "tests/unit/suite.h"

enum {
    STEPS = 200
};

#define LINEAR "'transition':{'duration':1,'easing':'linear'}"

struct travel {
    double degrees, largest_turn, largest_roll, least_distance;
};

/* Follows the camera for a second. */
static struct travel watch(struct stage *stage) {
    struct travel travel = {.least_distance = INFINITY};
    struct shot previous = stage_at(stage, 0);
    for (int step = 1; step <= STEPS; step++) {
        struct shot shot = stage_at(stage, (double)step / STEPS);
        double turn = degrees_turned(&previous, &shot);
        travel.degrees += turn;
        travel.largest_turn = fmax(travel.largest_turn, turn);
        travel.largest_roll = fmax(travel.largest_roll, fabs(pose_basis(&shot.pose).right.y));
        travel.least_distance = fmin(travel.least_distance, vec3_length(shot.pose.eye));
        previous = shot;
    }
    return travel;
}

static struct travel travel_between(const char *from, const char *to) {
    struct stage stage = stage_open(from);
    stage_patch(&stage, "{%s," LINEAR "}", to);
    struct travel travel = watch(&stage);
    stage_close(&stage);
    return travel;
}

START_TEST(turns_the_short_way) {
    assert_close(travel_between("{'azimuth':179}", "'azimuth':-179").degrees, 2);
    assert_close(travel_between("{'yaw':-179}", "'yaw':179").degrees, 2);
    assert_close(travel_between("{'roll':179}", "'roll':-179").degrees, 2);
}

START_TEST(swings_round_the_center_and_stays_level) {
    struct travel travel = travel_between("{'eye':[0,6,8]}", "'eye':[0,-6,-8]");
    assert_close(travel.least_distance, 10);
    assert_close(travel.largest_roll, 0);
    assert_close(travel_between("{'view':'top'}", "'view':'bottom'").degrees, 180);
    assert_close(travel_between("{'view':'top'}", "'view':'isometric'").largest_roll, 0);
}

START_TEST(passes_a_pole_without_flip_or_spin) {
    static const char *const beyond[] = {
        "'elevation':100",
        "'eye':[0,9.84807753012208,-1.7364817766693033],'up':[0,0,-1]",
        "'azimuth':180,'elevation':80,'twist':180",
    };
    for (size_t i = 0; i < ARRAY_LENGTH(beyond); i++) {
        struct travel travel = travel_between("{'elevation':80}", beyond[i]);
        assert_near(travel.degrees, 20, 1e-6);
        assert_near(travel.largest_turn, 20.0 / STEPS, 1e-6);
    }
    /* At the pole a roll is a yaw, so this is a plain tilt. */
    assert_close(
        travel_between("{'pitch':90,'yaw':70,'roll':70}", "'pitch':0,'yaw':0,'roll':0").degrees,
        90);
}

START_TEST(a_pan_keeps_its_eye_and_an_orbit_its_center) {
    struct stage pan = stage_open("{'eye':[1,2,3],'center':[4,0,-5]}");
    struct stage orbit = stage_open("{'eye':[1,2,3],'center':[4,0,-5]}");
    struct stage truck = stage_open("{}");
    stage_patch(&pan, "{'yaw':120,'pitch':20,'transition':1}");
    stage_patch(&orbit, "{'azimuth':120,'distance':50,'transition':1}");
    stage_patch(&truck, "{'position':[8,0,10]," LINEAR "}");
    for (int step = 0; step <= STEPS; step++) {
        double time = (double)step / STEPS;
        assert_same_point(stage_at(&pan, time).pose.eye, vec3(1, 2, 3));
        assert_same_point(stage_at(&orbit, time).pose.center, vec3(4, 0, -5));
        assert_same_point(stage_at(&truck, time).pose.eye, vec3(8 * time, 0, 10));
    }
    stage_close(&pan);
    stage_close(&orbit);
    stage_close(&truck);
}

START_TEST(stays_level_to_an_up_of_its_own) {
    struct stage stage = stage_open("{'eye':[10,0,5],'up':[0,0,1]}");
    stage_patch(&stage, "{'eye':[-6,8,-3],'transition':1}");
    for (int step = 0; step <= STEPS; step++) {
        struct shot shot = stage_at(&stage, (double)step / STEPS);
        assert_close(pose_basis(&shot.pose).right.z, 0);
        assert_same_point(shot.pose.up, vec3(0, 0, 1));
    }
    stage_close(&stage);
}

START_TEST(zoom_is_even_and_keeps_its_terms) {
    struct stage stage = stage_open("{'projection':{'focal_length':10,'sensor':[36,24]}}");
    stage_patch(&stage, "{'projection':{'focal_length':160}," LINEAR "}");
    for (int quarter = 0; quarter <= 4; quarter++) {
        struct projection lens = stage_at(&stage, quarter / 4.0).projection;
        ck_assert_int_eq(lens.size_by, SIZE_BY_FOCAL_LENGTH);
        assert_close(lens.focal_length, 10 << quarter);
    }
    stage_close(&stage);
}

/* Not only the center's plane: points before and behind it must not jump either. */
START_TEST(perspective_flattens_without_a_jump) {
    static const char *const parallel[] = {"'type':'orthographic'",
                                           "'type':'oblique','style':'cavalier'"};
    struct stage stage = stage_open("{}");
    stage_patch(&stage, "{'projection':{%s}," LINEAR "}", parallel[_i]);
    struct shot previous = stage_at(&stage, 0);
    int cuts = 0;
    for (int step = 1; step <= 2 * STEPS; step++) {
        struct shot shot = stage_at(&stage, (double)step / STEPS);
        cuts += stage_camera(&stage)->cut && stage_camera(&stage)->document.time == stage.now;
        for (int depth = -4; depth <= 4; depth += 4) {
            struct vec3 here = picture_of(&shot, vec3(3, 2, depth));
            struct vec3 before = picture_of(&previous, vec3(3, 2, depth));
            assert_below(hypot(here.x - before.x, here.y - before.y), 0.01);
            assert_below(fabs(here.z), 1);
        }
        previous = shot;
        if (step == STEPS) {
            stage_patch(&stage, "{'projection':{'type':'perspective'}," LINEAR "}");
        }
    }
    ck_assert_int_eq(cuts, 2);
    assert_close(previous.projection.fovy, 60);
    assert_same_point(previous.pose.eye, vec3(0, 0, 10));
    stage_close(&stage);
}

START_TEST(turning_back_from_a_receded_eye_returns_to_the_start) {
    struct stage stage = stage_open("{}");
    stage_patch(&stage, "{'projection':{'type':'orthographic'}," LINEAR "}");
    ck_assert_double_gt(stage_at(&stage, 0.9).pose.distance, 50);
    stage_patch(&stage, "{'projection':{'type':'perspective'},'transition':1}");
    struct shot back = stage_at(&stage, 2);
    assert_close(back.pose.distance, 10);
    assert_close(back.projection.fovy, 60);
    assert_close(back.projection.near, 0.1);
    stage_close(&stage);
}

static void assert_room_stays(const struct camera *camera) {
    struct display channel = {.type = DISPLAY_ANGLES, .channel.field = {-45, 45, -45, 45}};
    display_prepare(&channel);
    struct rig *rig = rig_create("room");
    struct mount mount = rig_mount(rig, camera);
    struct view view;
    ck_assert_int_eq(display_view(&channel, &mount, 0, &view), VIEW_EXACT);
    assert_below(vec3_distance(view.eye, vec3(0, 0, 10)), 1e-6);
    assert_below(view.frustum.near, 10);
    document_release(&rig->document);
}

/* Also in a follower's copy, and while a second transition brings the eye back. */
START_TEST(a_room_does_not_recede_with_the_eye) {
    struct stage stage = stage_open("{}");
    stage_patch(&stage, "{'projection':{'type':'orthographic'}," LINEAR "}");
    for (int step = 1; step <= 20; step++) {
        stage_at(&stage, step / 10.0);
        if (step == 9) {
            stage_patch(&stage, "{'projection':{'type':'perspective'},'transition':1}");
        }
        assert_room_stays(stage_camera(&stage));

        struct buffer text = {0};
        record_emit(&text, &stage_camera(&stage)->document, RECORD_LIVE);
        json_t *record = json_loadb(text.data, text.length, 0, NULL);
        struct document *copy =
            record_read(DOCUMENT_CAMERA, record, RECORD_LIVE, stage.world, &stage.problem);
        assert_room_stays((const struct camera *)copy);
        document_release(copy);
        json_decref(record);
        buffer_finish(&text);
    }
    stage_close(&stage);
}

START_TEST(between_any_two_shots_the_size_is_even_and_the_matrices_regular) {
    struct dice dice = {{3}};
    for (int round = 0; round < 1500; round++) {
        struct shot from = dice_shot(&dice);
        struct shot to = dice_shot(&dice);
        struct tween tween = tween_between(&from, &to, &(struct limits){0});
        double growth = picture_height(&to) / picture_height(&from);
        struct shot previous = from;
        for (int step = 1; step <= 40; step++) {
            struct moment moment = tween_at(&tween, step / 40.0);
            struct shot shot = moment_shot(&moment);
            assert_below(!shot_is_valid(&shot), 0);
            assert_near(picture_height(&shot) / picture_height(&from) / pow(growth, step / 40.0), 1,
                        1e-8);
            assert_below(degrees_turned(&previous, &shot), 260.0 / 40);
            previous = shot;
        }
        for (int end = 0; end <= 1; end++) {
            const struct shot *shot = end ? &to : &from;
            struct shot near_end = tween_at(&tween, fabs(end - 1e-9)).shot;
            assert_below(vec3_distance(near_end.pose.eye, shot->pose.eye), 1e-4);
            assert_below(degrees_turned(&near_end, shot), 1e-4);
        }
    }
}

START_TEST(easing_follows_css) {
    /* By bisection of the cubic Béziers that CSS defines. */
    static const double at_a_quarter[] = {0.25, 0.0934647, 0.3781381, 0.1291619};
    for (enum easing_name name = 0; name <= EASING_IN_OUT; name++) {
        struct easing easing = easing_named(name);
        assert_near(easing_progress(&easing, 0.25), at_a_quarter[name], 1e-6);
    }
    struct stage stage = stage_open("{}");
    stage_patch(&stage, "{'yaw':50,'transition':{'duration':1,'easing':[0.34,1.56,0.64,1]}}");
    ck_assert_double_gt(stage_at(&stage, 0.6).pose.angles.yaw, 54);
    ck_assert_double_eq(stage_at(&stage, 1).pose.angles.yaw, 50);
    stage_close(&stage);
}

START_TEST(ends_exactly_at_its_target) {
    static const char target[] =
        "'eye':[0.1,7,3],'up':[0.1,1,0],'projection':{'fovx':33,'far':null}";
    struct stage direct = stage_open("{}");
    struct stage gradual = stage_open("{}");
    stage_patch(&direct, "{%s}", target);
    stage_patch(&gradual, "{%s,'transition':0.3}", target);
    stage_at(&gradual, 0.299);
    ck_assert(stage_camera(&gradual)->document.transient);
    ck_assert_int_eq(stage_camera(&gradual)->motion.type, MOTION_TRANSITION);
    struct shot end = stage_at(&gradual, 0.3);
    ck_assert(shot_equal(&end, &stage_camera(&direct)->shot));
    ck_assert_int_eq(stage_camera(&gradual)->motion.type, MOTION_NONE);
    stage_close(&direct);
    stage_close(&gradual);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, turns_the_short_way);
    tcase_add_test(tests, swings_round_the_center_and_stays_level);
    tcase_add_test(tests, passes_a_pole_without_flip_or_spin);
    tcase_add_test(tests, a_pan_keeps_its_eye_and_an_orbit_its_center);
    tcase_add_test(tests, stays_level_to_an_up_of_its_own);
    tcase_add_test(tests, zoom_is_even_and_keeps_its_terms);
    tcase_add_loop_test(tests, perspective_flattens_without_a_jump, 0, 2);
    tcase_add_test(tests, a_room_does_not_recede_with_the_eye);
    tcase_add_test(tests, turning_back_from_a_receded_eye_returns_to_the_start);
    tcase_add_test(tests, between_any_two_shots_the_size_is_even_and_the_matrices_regular);
    tcase_add_test(tests, easing_follows_css);
    tcase_add_test(tests, ends_exactly_at_its_target);
}

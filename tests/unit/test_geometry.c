/* Worked values, and properties that hold for every pose, lens and convention. */
#include "protocol/geometry/analysis.h"
#include "protocol/geometry/scalar.h"
#include "tests/unit/shots.h"
#include "tests/unit/suite.h"

enum {
    ROUNDS = 2000
};

static struct vec3 divided(struct vec4 clip) {
    return vec3(clip.x / clip.w, clip.y / clip.w, clip.z / clip.w);
}

static struct mat4 opengl_matrix(struct projection projection, double distance) {
    struct frustum frustum = projection_frustum(&projection, distance, 0);
    return frustum_matrix(&frustum, &(struct conventions){0});
}

START_TEST(trigonometry_is_exact_at_right_angles_and_true_between) {
    for (int degrees = -720; degrees <= 720; degrees += 5) {
        double sine;
        double cosine;
        sincos_degrees(degrees, &sine, &cosine);
        assert_close(sine, sin(degrees * M_PI / 180));
        assert_close(cosine, cos(degrees * M_PI / 180));
        ck_assert(degrees % 90 != 0 || (sine * cosine == 0 && fabs(sine + cosine) == 1));
    }
    ck_assert_double_eq(tan_degrees(45), 1);
    ck_assert_double_eq(wrap_degrees(-180), 180);
    ck_assert_double_eq(wrap_degrees(540), 180);
    ck_assert_double_eq(wrap_degrees(190), -170);
    ck_assert_double_eq(tidy(29.999999999999996), 30);
    ck_assert_double_eq(tidy(1e-20), 1e-20);
}
END_TEST

START_TEST(an_eye_on_the_x_axis_gives_a_quarter_turn_exactly) {
    struct pose pose = pose_look_at(vec3(10, 0, 0), vec3(0, 0, 0), WORLD_UP, 0);
    struct basis basis = pose_basis(&pose);
    struct mat4 view = mat4_view(pose.eye, &basis);
    /* Translate(0,0,-10) * RotateY(-90) */
    const double expected[16] = {0, 0, 1, 0, 0, 1, 0, 0, -1, 0, 0, 0, 0, 0, -10, 1};
    for (int i = 0; i < 16; i++) {
        ck_assert_double_eq(view.m[i], expected[i]);
    }
}
END_TEST

START_TEST(angles_survive_a_quaternion) {
    struct dice dice = {{1}};
    for (int round = 0; round < ROUNDS; round++) {
        struct angles angles = dice_angles(&dice);
        struct angles back = quat_to_angles(quat_from_angles(angles));
        assert_close(back.yaw, angles.yaw);
        assert_close(back.pitch, angles.pitch);
        assert_close(back.roll, angles.roll);
    }
    struct angles pole = quat_to_angles(quat_from_angles((struct angles){30, -90, 20}));
    ck_assert(pole.yaw == 50 && pole.pitch == -90 && pole.roll == 0);
}
END_TEST

START_TEST(intrinsics_follow_the_pinhole_model) {
    struct projection p = {.type = PROJECTION_INTRINSICS,
                           .size_by = SIZE_BY_PIXELS,
                           .near = 0.5,
                           .far = 9,
                           .fx = 800,
                           .fy = 820,
                           .cx = 300,
                           .cy = 250,
                           .width = 640,
                           .height = 480};
    struct mat4 matrix = opengl_matrix(p, 1);
    assert_close(matrix.m[0], 2 * 800 / 640.0);
    assert_close(matrix.m[5], 2 * 820 / 480.0);
    assert_close(matrix.m[8], 1 - 2 * 300.5 / 640);
    assert_close(matrix.m[9], 2 * 250.5 / 480 - 1);
}
END_TEST

START_TEST(an_oblique_matrix_is_ortho_times_the_shear) {
    struct projection p = {.type = PROJECTION_ORTHOGRAPHIC,
                           .size_by = SIZE_BY_WINDOW,
                           .near = -3,
                           .far = 9,
                           .left = -1,
                           .right = 3,
                           .bottom = -2,
                           .top = 5,
                           .style = OBLIQUE_ANGLES,
                           .theta = 60,
                           .phi = 110};
    struct mat4 ortho = opengl_matrix(p, 7);
    double across = 1 / tan(60 * M_PI / 180);
    double upward = 1 / tan(110 * M_PI / 180);
    struct mat4 shear = {
        {1, 0, 0, 0, 0, 1, 0, 0, -across, -upward, 1, 0, -7 * across, -7 * upward, 0, 1}};
    struct mat4 expected = mat4_multiply(&ortho, &shear);
    p.type = PROJECTION_OBLIQUE;
    struct mat4 oblique = opengl_matrix(p, 7);
    assert_same_matrix(oblique, expected);
}
END_TEST

START_TEST(reversed_infinite_depth_loses_no_precision) {
    struct frustum frustum = {
        .left = -1, .right = 1, .bottom = -1, .top = 1, .near = 0.1, .far = INFINITY};
    struct conventions conventions = {.clip = CLIP_DIRECT3D, .reversed_depth = true};
    struct mat4 matrix = frustum_matrix(&frustum, &conventions);
    ck_assert_double_eq(matrix.m[10], 0);
    ck_assert_double_eq(matrix.m[14], 0.1);
}
END_TEST

START_TEST(corners_land_on_the_corners_of_clip_space) {
    static const double signs[4][2] = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}};
    struct dice dice = {{2}};
    for (int round = 0; round < ROUNDS; round++) {
        struct shot shot = dice_shot(&dice);
        struct conventions c = dice_conventions(&dice);
        struct view view = shot_view(&shot, round % 2 ? 0 : 1.25);
        struct mat4 matrix = view_matrices(&view, &c).view_projection;
        for (int corner = 0; corner < (isinf(view.frustum.far) ? 4 : 8); corner++) {
            struct vec3 point = vec3_to_axes(view_corner(&view, corner), c.axes);
            struct vec4 clip = mat4_transform(&matrix, point);
            double low = c.clip == CLIP_OPENGL ? -1 : 0;
            struct vec3 expected = vec3(signs[corner % 4][0], signs[corner % 4][1],
                                        (corner >= 4) != c.reversed_depth ? 1 : low);
            expected.y *= c.clip == CLIP_VULKAN ? -1 : 1;
            assert_same_point(divided(clip), expected);
            assert_close(copysign(1, clip.w), 1);
        }
    }
}
END_TEST

START_TEST(planes_enclose_exactly_what_is_visible) {
    struct dice dice = {{3}};
    int visible = 0;
    for (int round = 0; round < 5 * ROUNDS; round++) {
        struct shot shot = dice_shot(&dice);
        struct view view = shot_view(&shot, 0);
        struct vec3 point = vec3_add(view.eye, dice_point(&dice, round % 2 ? 2 : 400));
        bool inside = true;
        for (int side = 0; side < SIDES; side++) {
            struct plane plane = view_plane(&view, side);
            assert_close(vec3_length(plane.normal), 1);
            inside = inside && vec3_dot(plane.normal, point) + plane.offset >= 0;
        }
        struct conventions conventions = dice_conventions(&dice);
        assert_close(view_project(&view, &conventions, point).visible, inside);
        visible += inside;
    }
    ck_assert_int_gt(visible, ROUNDS / 4);
}
END_TEST

START_TEST(a_ray_projects_back_to_where_it_came_from) {
    struct dice dice = {{4}};
    for (int round = 0; round < ROUNDS; round++) {
        struct shot shot = dice_shot(&dice);
        struct view view = shot_view(&shot, 0);
        struct vec3 place = dice_point(&dice, 1);
        struct ray ray = view_ray(&view, place.x, place.y);
        assert_close(vec3_length(ray.direction), 1);
        assert_close(vec3_dot(vec3_sub(ray.origin, view.eye), view.basis.back), 0);
        assert_close(copysign(1, vec3_dot(ray.direction, view.basis.back)), -1);
        struct conventions conventions = dice_conventions(&dice);
        struct projected seen =
            view_project(&view, &conventions, vec3_step(ray.origin, ray.direction, 30));
        assert_close(seen.x, place.x);
        assert_close(seen.y, place.y);
    }
}
END_TEST

START_TEST(every_type_can_show_the_same_window_at_the_center) {
    struct dice dice = {{5}};
    for (int round = 0; round < ROUNDS; round++) {
        struct projection from = dice_projection(&dice);
        from.has_plane = false;
        double distance = dice_between(&dice, 1, 50);
        struct frustum before = projection_frustum(&from, distance, 0);
        struct projection to = projection_from_frustum(round % 5, &before, distance);
        struct frustum after = projection_frustum(&to, distance, 0);
        ck_assert(frustum_is_valid(&after));
        for (int end = 0; end <= 1; end++) {
            assert_same_point(frustum_point(&after, end, end, distance),
                              frustum_point(&before, end, end, distance));
        }
    }
}
END_TEST

START_TEST(zoom_divides_the_size_of_the_window) {
    struct dice dice = {{6}};
    for (int round = 0; round < ROUNDS; round++) {
        struct projection before = dice_projection(&dice);
        struct projection after = projection_zoomed(&before, 2.5);
        assert_close(projection_height_at(&after, 7), projection_height_at(&before, 7) / 2.5);
        assert_close(projection_aspect(&after), projection_aspect(&before));
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, trigonometry_is_exact_at_right_angles_and_true_between);
    tcase_add_test(tests, an_eye_on_the_x_axis_gives_a_quarter_turn_exactly);
    tcase_add_test(tests, angles_survive_a_quaternion);
    tcase_add_test(tests, intrinsics_follow_the_pinhole_model);
    tcase_add_test(tests, an_oblique_matrix_is_ortho_times_the_shear);
    tcase_add_test(tests, reversed_infinite_depth_loses_no_precision);
    tcase_add_test(tests, corners_land_on_the_corners_of_clip_space);
    tcase_add_test(tests, planes_enclose_exactly_what_is_visible);
    tcase_add_test(tests, a_ray_projects_back_to_where_it_came_from);
    tcase_add_test(tests, every_type_can_show_the_same_window_at_the_center);
    tcase_add_test(tests, zoom_divides_the_size_of_the_window);
}

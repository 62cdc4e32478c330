/* Our matrices against GLM's, on seeded random input. */
#include "protocol/geometry/view.h"
#include "tests/unit/glm_reference.h"
#include "tests/unit/shots.h"
#include "tests/unit/suite.h"

enum {
    ROUNDS = 2000
};

#define XYZ(v) ((double[]){(v).x, (v).y, (v).z})
#define XYZW(q) ((double[]){(q).x, (q).y, (q).z, (q).w})

/* Written out apart from the code under test. */
static struct vec3 in_world(struct vec3 v, enum world_axes axes) {
    const struct vec3 forms[] = {v, {v.x, -v.z, v.y}, {v.x, v.y, -v.z}, {-v.z, v.x, v.y}};
    return forms[axes];
}

static struct view_matrices matrices_of(struct pose pose, struct projection projection,
                                        struct conventions conventions) {
    struct view view = shot_view(&(struct shot){pose, projection}, 0);
    return view_matrices(&view, &conventions);
}

static void assert_same_rotation(struct quat ours, const double theirs[4]) {
    struct quat other = {theirs[0], theirs[1], theirs[2], theirs[3]};
    double sign = quat_dot(ours, other) < 0 ? -1 : 1;
    for (int i = 0; i < 4; i++) {
        assert_close(sign * XYZW(ours)[i], theirs[i]);
    }
}

START_TEST(look_at_and_its_quaternion_match_in_every_world) {
    struct dice dice = {{1}};
    for (int round = 0; round < ROUNDS; round++) {
        enum world_axes axes = round % 4;
        struct vec3 eye = dice_point(&dice, 100);
        struct vec3 center = dice_point(&dice, 100);
        struct vec3 up = dice_point(&dice, 2);
        struct pose pose = pose_look_at(eye, center, up, 0);
        struct mat4 ours =
            matrices_of(pose, projection_default(), (struct conventions){.axes = axes}).view;

        struct mat4 theirs;
        glm_look_at(XYZ(in_world(eye, axes)), XYZ(in_world(center, axes)), XYZ(in_world(up, axes)),
                    axes >= AXES_Y_UP_LEFT, theirs.m);
        assert_same_matrix(ours, theirs);

        double rotation[4];
        glm_view_rotation(theirs.m, rotation);
        struct quat quaternion = quat_to_axes(pose_quaternion(&pose), axes);
        assert_same_rotation(quaternion, rotation);
        assert_same_rotation(quat_from_axes(quaternion, axes), XYZW(pose_quaternion(&pose)));
    }
}
END_TEST

START_TEST(any_pose_matches_both_by_its_angles_and_by_its_look_at) {
    struct dice dice = {{2}};
    for (int round = 0; round < ROUNDS; round++) {
        struct pose pose = dice_pose(&dice);
        struct mat4 ours = matrices_of(pose, projection_default(), (struct conventions){0}).view;
        struct mat4 theirs;
        glm_view_from_angles(XYZ(pose.eye), pose.angles.yaw, pose.angles.pitch, pose.angles.roll,
                             theirs.m);
        assert_same_matrix(ours, theirs);
        glm_look_at(XYZ(pose.eye), XYZ(pose.center), XYZ(pose.up), false, theirs.m);
        assert_same_matrix(ours, theirs);
    }
}
END_TEST

START_TEST(slerp_matches) {
    struct dice dice = {{3}};
    for (int round = 0; round < ROUNDS; round++) {
        struct quat a = quat_from_angles(dice_angles(&dice));
        struct quat b = round % 10 ? quat_from_angles(dice_angles(&dice)) : a;
        double t = dice_between(&dice, 0, 1);
        double theirs[4];
        glm_slerp(XYZW(a), XYZW(b), t, theirs);
        assert_same_rotation(quat_slerp(a, b, t), theirs);
    }
}
END_TEST

static struct glm_clip clip_of(struct conventions conventions) {
    return (struct glm_clip){conventions.axes >= AXES_Y_UP_LEFT, conventions.clip != CLIP_OPENGL};
}

/* GLM has neither option: its users swap near and far, and negate the y row. */
static void order_depths(const struct projection *p, struct conventions conventions,
                         double depths[2]) {
    depths[conventions.reversed_depth] = p->near;
    depths[!conventions.reversed_depth] = p->far;
}

static void flip_for_vulkan(struct mat4 *matrix, struct conventions conventions) {
    for (int column = 0; conventions.clip == CLIP_VULKAN && column < 4; column++) {
        matrix->m[4 * column + 1] *= -1;
    }
}

START_TEST(perspective_matches_in_every_convention) {
    struct dice dice = {{4}};
    for (int round = 0; round < ROUNDS; round++) {
        struct projection drawn = dice_projection(&dice);
        struct projection p = {.fovy = drawn.fovy, .aspect = drawn.aspect, .near = drawn.near};
        p.far = drawn.far;
        struct conventions conventions = {0};
        struct mat4 theirs;
        if (isinf(p.far)) {
            glm_infinite_perspective(p.fovy, p.aspect, p.near, theirs.m);
        } else {
            conventions = dice_conventions(&dice);
            double depths[2];
            order_depths(&p, conventions, depths);
            glm_perspective(p.fovy, p.aspect, depths[0], depths[1], clip_of(conventions), theirs.m);
            flip_for_vulkan(&theirs, conventions);
        }
        struct mat4 ours = matrices_of(pose_default(), p, conventions).projection;
        assert_same_matrix(ours, theirs);
    }
}
END_TEST

START_TEST(frustum_and_ortho_match) {
    struct dice dice = {{5}};
    for (int round = 0; round < ROUNDS; round++) {
        struct projection p = dice_projection(&dice);
        p.size_by = SIZE_BY_WINDOW;
        p.far = fmin(p.far, 5000);
        double box[6] = {p.left, p.right, p.bottom, p.top, p.near, p.far};
        struct conventions conventions = dice_conventions(&dice);

        struct conventions plain = {.clip = conventions.clip};
        p.type = PROJECTION_FRUSTUM;
        struct mat4 ours = matrices_of(pose_default(), p, plain).projection;
        struct mat4 theirs;
        glm_frustum(box, clip_of(plain).zero_to_one, theirs.m);
        flip_for_vulkan(&theirs, plain);
        assert_same_matrix(ours, theirs);

        p.type = PROJECTION_ORTHOGRAPHIC;
        ours = matrices_of(pose_default(), p, conventions).projection;
        order_depths(&p, conventions, &box[4]);
        glm_ortho(box, clip_of(conventions), theirs.m);
        flip_for_vulkan(&theirs, conventions);
        assert_same_matrix(ours, theirs);
    }
}
END_TEST

START_TEST(projected_points_match) {
    struct dice dice = {{6}};
    for (int round = 0; round < ROUNDS; round++) {
        struct shot shot = dice_shot(&dice);
        struct view view = shot_view(&shot, 0);
        struct view_matrices matrices = view_matrices(&view, &(struct conventions){0});
        struct vec3 point = vec3_add(shot.pose.center, dice_point(&dice, shot.pose.distance / 2));
        double theirs[3];
        glm_project(XYZ(point), matrices.view.m, matrices.projection.m, theirs);
        struct projected ours = view_project(&view, &(struct conventions){0}, point);
        assert_close(ours.x, theirs[0]);
        assert_close(ours.y, 1 - theirs[1]);
        assert_close(ours.ndc.z, 2 * theirs[2] - 1);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, look_at_and_its_quaternion_match_in_every_world);
    tcase_add_test(tests, any_pose_matches_both_by_its_angles_and_by_its_look_at);
    tcase_add_test(tests, slerp_matches);
    tcase_add_test(tests, perspective_matches_in_every_convention);
    tcase_add_test(tests, frustum_and_ortho_match);
    tcase_add_test(tests, projected_points_match);
}

#include <stdlib.h>

#include "daemon/model/rig/rig.h"
#include "protocol/geometry/scalar.h"
#include "tests/unit/suite.h"

enum {
    ROUNDS = 30000
};

static double uniform(double low, double high) {
    return low + drand48() * (high - low);
}

/* Spread evenly over the powers of ten, and often at one of the bounds. */
static double magnitude(double smallest, double largest) {
    double share = fmin(fmax(uniform(-0.2, 1.2), 0), 1);
    return smallest * pow(largest / smallest, share);
}

static struct vec3 any_point(double reach) {
    return vec3_scale(vec3(uniform(-1, 1), uniform(-1, 1), uniform(-1, 1)), magnitude(1e-9, reach));
}

static struct angles any_angles(void) {
    return (struct angles){uniform(-180, 180), uniform(-90, 90), uniform(-180, 180)};
}

static double any_factor(void) {
    return magnitude(GEOMETRY_SMALLEST, GEOMETRY_LARGEST);
}

static struct shot any_shot(void) {
    struct shot shot = shot_default();
    do {
        shot.pose = pose_at_eye(any_point(GEOMETRY_LARGEST), any_angles(), any_factor());
        struct projection *lens = &shot.projection;
        bool parallel = drand48() < 0.5;
        lens->type = parallel ? PROJECTION_OBLIQUE : PROJECTION_PERSPECTIVE;
        lens->size_by = parallel ? SIZE_BY_HEIGHT : SIZE_BY_FOVY;
        lens->near = any_factor() * (parallel && drand48() < 0.5 ? -1 : 1);
        lens->far = drand48() < 0.1 ? INFINITY : lens->near + any_factor();
        lens->fovy = magnitude(1e-20, 179.999);
        lens->height = any_factor();
        lens->shift[0] = magnitude(1e-3, 1e15);
    } while (!shot_is_valid(&shot));
    return shot;
}

static struct display any_display(enum display_type type) {
    struct display display = {.type = type};
    if (type == DISPLAY_TILE) {
        display.tile =
            (struct tile){uniform(-10, 10), uniform(-10, 10), magnitude(DISPLAY_SMALLEST_SIZE, 10),
                          magnitude(DISPLAY_SMALLEST_SIZE, 10)};
    } else if (type == DISPLAY_SCREEN) {
        struct basis turn = basis_from_angles(any_angles());
        struct vec3 corner = any_point(DISPLAY_LARGEST_LENGTH);
        double width = magnitude(DISPLAY_SMALLEST_SIZE, DISPLAY_LARGEST_LENGTH);
        double height = magnitude(DISPLAY_SMALLEST_SIZE, DISPLAY_LARGEST_LENGTH);
        display.screen = (struct screen){corner, vec3_step(corner, turn.right, width),
                                         vec3_step(corner, turn.up, height)};
    } else {
        double opening = magnitude(DISPLAY_SMALLEST_SIZE, 2 * DISPLAY_WIDEST_ANGLE);
        double low = uniform(-DISPLAY_WIDEST_ANGLE, DISPLAY_WIDEST_ANGLE - opening);
        struct field_of_view field = {low, low + opening, -opening / 2, opening / 2};
        display.channel =
            (struct channel){any_point(DISPLAY_LARGEST_LENGTH), any_angles(), {field}};
    }
    display_prepare(&display);
    return display;
}

static bool is_regular(const struct view *view) {
    struct view_matrices matrices = view_matrices(view, &(struct conventions){0});
    bool finite = true;
    for (int i = 0; i < 16; i++) {
        finite = finite && isfinite(matrices.view.m[i]) && isfinite(matrices.view_projection.m[i]);
    }
    const struct basis *basis = &view->basis;
    double determinant = vec3_dot(vec3_cross(basis->right, basis->up), basis->back);
    return finite && frustum_is_valid(&view->frustum) && fabs(determinant - 1) < 1e-9;
}

START_TEST(no_camera_scale_and_head_give_an_irregular_view) {
    srand48(_i);
    struct camera *camera = camera_create("main");
    struct rig *rig = rig_create("rig");
    int outcomes[VIEW_OUT_OF_RANGE + 1] = {0};
    for (int round = 0; round < ROUNDS; round++) {
        camera->shot = any_shot();
        rig->scale = any_factor();
        rig->aspect = round % 2 ? any_factor() : 0;
        rig->head.position = any_point(DISPLAY_LARGEST_LENGTH);
        rig->head.quaternion = quat_from_angles(any_angles());
        struct mount mount = rig_mount(rig, camera);
        struct display display = any_display(_i);
        double eye_offset = round % 3 ? magnitude(1e-3, DISPLAY_LARGEST_LENGTH) : 0;
        struct view view;
        outcomes[display_view(&display, &mount, eye_offset, &view)]++;
        if (!is_regular(&view)) {
            ck_abort_msg("round %d has an irregular view", round);
        }
    }
    ck_assert_int_gt(outcomes[VIEW_EXACT], 0);
    ck_assert_int_gt(outcomes[VIEW_OUT_OF_RANGE], 0);
    document_release(&rig->document);
    document_release(&camera->document);
}
END_TEST

START_TEST(a_slightly_skewed_screen_has_square_axes) {
    struct display display = {.type = DISPLAY_SCREEN,
                              .screen = {{-1, -1, -1}, {1, -1, -1}, {-0.99, 1, -1}}};
    display_prepare(&display);
    ck_assert(vec3_equal(display.basis.up, vec3(0, 1, 0)));
    ck_assert_double_eq(display.window.top, 2);
}
END_TEST

START_TEST(versions_of_a_rig_share_their_displays) {
    struct rig *rig = rig_create("rig");
    struct rig *next = rig_copy(rig);
    ck_assert_ptr_eq(next->displays, rig->displays);
    document_release(&rig->document);
    ck_assert_uint_eq(next->displays->references, 1);
    document_release(&next->document);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, no_camera_scale_and_head_give_an_irregular_view, DISPLAY_TILE,
                        DISPLAY_ANGLES + 1);
    tcase_add_test(tests, a_slightly_skewed_screen_has_square_axes);
    tcase_add_test(tests, versions_of_a_rig_share_their_displays);
}

/* Properties of writes to a pose and a projection, through their JSON. */
#include "daemon/codec/shot.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"
#include "tests/unit/shots.h"
#include "tests/unit/suite.h"

enum {
    ROUNDS = 500
};

static json_t *parse_members(struct buffer *members) {
    emit_object_end(members);
    json_t *value = json_loads(buffer_text(members), JSON_DECODE_INT_AS_REAL, NULL);
    buffer_finish(members);
    return must_exist(value);
}

static json_t *document_of(const struct shot *shot, enum world_axes axes) {
    struct buffer out = {0};
    emit_object_begin(&out, NULL);
    shot_emit(&out, shot, axes, &(struct globe){0});
    return parse_members(&out);
}

/* A PATCH of `current`, or a PUT over it, that must succeed. It takes over `body`. */
static struct shot written(const struct shot *current, json_t *body, enum world_axes axes,
                           bool replaces) {
    struct problem problem;
    struct reader reader = {.object = body, .problem = &problem};
    struct shot shot = replaces ? shot_default() : *current;
    if (!shot_read(&reader, axes, &(struct globe){0}, current, &shot)) {
        ck_abort_msg("%s: %s", problem.detail, json_dumps(body, 0));
    }
    json_decref(body);
    return shot;
}

static void assert_record_reads_back(const struct shot *shot) {
    struct buffer out = {0};
    emit_object_begin(&out, NULL);
    shot_emit_record(&out, shot);
    json_t *record = parse_members(&out);
    for (int form = RECORD_BACKUP; form <= RECORD_LIVE; form++) {
        struct problem problem = {0};
        struct reader reader = {.object = record, .problem = &problem};
        struct shot back;
        if (!shot_read_record(&reader, form, &back) || !shot_equal(&back, shot)) {
            ck_abort_msg("form %d: %s: %s", form, problem.detail, json_dumps(record, 0));
        }
    }
    json_decref(record);
}

START_TEST(a_record_reads_back_bit_for_bit) {
    struct dice dice = {{1}};
    for (int round = 0; round < ROUNDS; round++) {
        struct shot shot = dice_shot(&dice);
        shot.pose = pose_translated(&shot.pose, dice_point(&dice, round % 2 ? 0 : 1e12));
        assert_record_reads_back(&shot);
    }
}
END_TEST

START_TEST(a_document_written_back_changes_nothing) {
    struct dice dice = {{2}};
    for (int round = 0; round < ROUNDS; round++) {
        struct shot shot = dice_shot(&dice);
        enum world_axes axes = round % 4;
        struct shot after = written(&shot, document_of(&shot, axes), axes, dice_below(&dice, 2));
        ck_assert(shot_equal(&after, &shot));
    }
}
END_TEST

START_TEST(a_document_copied_to_another_camera_reads_the_same) {
    struct dice dice = {{3}};
    for (int round = 0; round < ROUNDS; round++) {
        struct shot from = dice_shot(&dice);
        struct shot onto = dice_shot(&dice);
        enum world_axes axes = round % 4;
        onto = written(&onto, document_of(&from, axes), axes, true);
        from.pose.up_is_provisional = false;
        ck_assert(shot_equal(&onto, &from));
    }
}
END_TEST

static void round_to_float(json_t *value) {
    const char *key;
    size_t index;
    json_t *inner;
    json_object_foreach (value, key, inner) {
        round_to_float(inner);
    }
    json_array_foreach (value, index, inner) {
        round_to_float(inner);
    }
    if (json_is_real(value)) {
        json_real_set(value, (float)json_real_value(value));
    }
}

static const char *const shown_fields[] = {"eye", "center", "up",   "distance",
                                           "yaw", "pitch",  "roll", "quaternion"};

/* The edit must do just what a write of that one field does. */
START_TEST(a_document_edited_in_one_field_makes_that_edit) {
    struct dice dice = {{4}};
    for (int round = 0; round < 4 * ROUNDS; round++) {
        struct shot shot = dice_shot(&dice);
        struct shot other = dice_shot(&dice);
        enum world_axes axes = dice_below(&dice, 4);
        const char *key = shown_fields[round % ARRAY_LENGTH(shown_fields)];
        json_t *values = document_of(&other, axes);
        json_t *value = json_object_get(values, key);
        struct shot expected = written(&shot, json_pack("{sO}", key, value), axes, false);

        json_t *document = document_of(&shot, axes);
        bool is_edit = !json_equal(value, json_object_get(document, key));
        if (is_edit && dice_below(&dice, 2)) {
            round_to_float(document);
        }
        json_object_set(document, key, value);
        struct shot actual = written(&shot, document, axes, dice_below(&dice, 2));
        json_decref(values);
        ck_assert_msg(vec3_distance(actual.pose.eye, expected.pose.eye) < 1e-4 &&
                          vec3_distance(actual.pose.center, expected.pose.center) < 1e-4 &&
                          quat_angle_between(pose_quaternion(&actual.pose),
                                             pose_quaternion(&expected.pose)) < 1e-3,
                      "round %d, %s", round, key);
    }
}
END_TEST

START_TEST(a_document_given_a_new_type_keeps_the_size_at_the_center) {
    static const char *const types[] = {"perspective", "frustum", "intrinsics", "orthographic",
                                        "oblique"};
    struct dice dice = {{5}};
    for (int round = 0; round < ROUNDS; round++) {
        struct shot shot = dice_shot(&dice);
        enum projection_type type = round % ARRAY_LENGTH(types);
        json_t *document = document_of(&shot, AXES_Y_UP);
        json_t *lens = json_object_get(document, "projection");
        /* A window is a size for three of the types, so it is taken as one. */
        if (shot.projection.size_by == SIZE_BY_WINDOW) {
            json_object_clear(lens);
        }
        json_object_set_new(lens, "type", json_string(types[type]));
        struct shot after = written(&shot, document, AXES_Y_UP, false);
        double distance = shot.pose.distance;
        ck_assert_int_eq(after.projection.type, type);
        assert_close(projection_height_at(&after.projection, distance),
                     projection_height_at(&shot.projection, distance));
        assert_close(projection_aspect(&after.projection), projection_aspect(&shot.projection));
        assert_close(after.projection.near, shot.projection.near);
        assert_close(isinf(shot.projection.far) ? INFINITY : after.projection.far,
                     shot.projection.far);
    }
}
END_TEST

static json_t *awkward_number(struct dice *dice) {
    static const double numbers[] = {0,   0,   0,   1,    1,     -1,   2,    10,     45,   90,
                                     -90, 180, 0.5, 1e-9, 1e-40, 1e20, 1e49, 1e-300, 1e308};
    return json_real(numbers[dice_below(dice, ARRAY_LENGTH(numbers))]);
}

/* Up to three members; `count` numbers for an array, 0 for one number, or one of the words. */
struct member {
    const char *key;
    int count;
    const char *words[5];
};

static json_t *awkward_object(struct dice *dice, const struct member *members, int choices) {
    json_t *object = json_object();
    for (int left = dice_below(dice, 4); left > 0; left--) {
        const struct member *member = &members[dice_below(dice, choices)];
        json_t *value = member->words[0] ? json_string(member->words[dice_below(dice, 5)])
                        : member->count  ? json_array()
                                         : awkward_number(dice);
        for (int i = 0; i < member->count; i++) {
            json_array_append_new(value, awkward_number(dice));
        }
        json_object_set_new(object, member->key, value);
    }
    return object;
}

static json_t *awkward_write(struct dice *dice) {
    static const struct member pose[] = {
        {.key = "eye", 3},    {.key = "center", 3},
        {.key = "up", 3},     {.key = "position", 3},
        {.key = "normal", 3}, {.key = "quaternion", 4},
        {.key = "distance"},  {.key = "yaw"},
        {.key = "pitch"},     {.key = "roll"},
        {.key = "azimuth"},   {.key = "elevation"},
        {.key = "twist"},     {"view", 0, {"top", "bottom", "front", "left", "isometric"}},
    };
    static const struct member lens[] = {
        {"type", 0, {"perspective", "frustum", "intrinsics", "orthographic", "oblique"}},
        {"style", 0, {"cavalier", "cabinet", "cavalier", "cabinet", "military"}},
        {.key = "sensor", 2},
        {.key = "shift", 2},
        {.key = "fovy"},
        {.key = "fovx"},
        {.key = "focal_length"},
        {.key = "aspect"},
        {.key = "near"},
        {.key = "far"},
        {.key = "fx"},
        {.key = "cy"},
        {.key = "width"},
        {.key = "height"},
        {.key = "left"},
        {.key = "top"},
        {.key = "theta"},
        {.key = "angle"},
        {.key = "plane"},
    };
    json_t *body = awkward_object(dice, pose, ARRAY_LENGTH(pose));
    json_object_set_new(body, "projection", awkward_object(dice, lens, ARRAY_LENGTH(lens)));
    return body;
}

static void assert_matrices_are_finite(const struct shot *shot, struct conventions conventions) {
    struct view view = shot_view(shot, 0);
    struct mat4 matrix = view_matrices(&view, &conventions).view_projection;
    for (int i = 0; i < 16; i++) {
        assert_close(isfinite(matrix.m[i]) != 0, true);
    }
}

START_TEST(any_write_is_refused_whole_or_leaves_a_sound_shot) {
    struct dice dice = {{6}};
    struct shot shot = shot_default();
    int accepted = 0;
    for (int round = 0; round < 20 * ROUNDS; round++) {
        shot = round % 20 ? shot : dice_shot(&dice);
        struct shot before = shot;
        struct conventions conventions = dice_conventions(&dice);
        struct problem problem;
        json_t *body = awkward_write(&dice);
        struct reader reader = {.object = body, .problem = &problem};
        if (shot_read(&reader, conventions.axes, &(struct globe){0}, &shot, &shot)) {
            accepted++;
            ck_assert(shot_is_valid(&shot));
            assert_matrices_are_finite(&shot, conventions);
            assert_record_reads_back(&shot);
            struct shot again =
                written(&shot, document_of(&shot, conventions.axes), conventions.axes, false);
            ck_assert(shot_equal(&again, &shot));
        } else {
            ck_assert(shot_equal(&shot, &before) && problem.field[0]);
        }
        json_decref(body);
    }
    ck_assert_int_gt(accepted, 2 * ROUNDS);
}
END_TEST

/* One that holds together, that is: of two fields that disagree, each gives way in turn. */
START_TEST(a_write_repeated_changes_nothing) {
    struct dice dice = {{7}};
    for (int round = 0; round < 10 * ROUNDS; round++) {
        struct shot shot = dice_shot(&dice);
        struct problem problem;
        json_t *body = awkward_write(&dice);
        struct reader reader = {.object = body, .problem = &problem};
        if (shot_read(&reader, AXES_Z_UP, &(struct globe){0}, NULL, &shot)) {
            struct shot again = written(&shot, json_incref(body), AXES_Z_UP, false);
            if (!shot_equal(&again, &shot)) {
                ck_abort_msg("round %d: %s", round, json_dumps(body, 0));
            }
        }
        json_decref(body);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_record_reads_back_bit_for_bit);
    tcase_add_test(tests, a_document_written_back_changes_nothing);
    tcase_add_test(tests, a_document_copied_to_another_camera_reads_the_same);
    tcase_add_test(tests, a_document_edited_in_one_field_makes_that_edit);
    tcase_add_test(tests, a_document_given_a_new_type_keeps_the_size_at_the_center);
    tcase_add_test(tests, any_write_is_refused_whole_or_leaves_a_sound_shot);
    tcase_add_test(tests, a_write_repeated_changes_nothing);
}

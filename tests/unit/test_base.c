#include <stdio.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/base/buffer.h"
#include "protocol/base/list.h"
#include "protocol/base/map.h"
#include "protocol/base/name.h"
#include "tests/unit/suite.h"

START_TEST(a_buffer_grows_and_keeps_its_text) {
    struct buffer buffer = {0};
    ck_assert_str_eq(buffer_text(&buffer), "");
    for (int i = 0; i < 3000; i++) {
        buffer_printf(&buffer, "%04d", i);
        ck_assert_uint_eq(strlen(buffer_text(&buffer)), 4 * (i + 1));
    }
    buffer_consume(&buffer, 4 * 2998);
    buffer_append_text(&buffer, "!");
    char *text = buffer_take(&buffer);
    ck_assert_str_eq(text, "29982999!");
    ck_assert_ptr_null(buffer.data);
    free(text);
}
END_TEST

START_TEST(a_list_keeps_its_order_through_moves_and_removals) {
    struct list first, second, links[4];
    list_init(&first);
    list_init(&second);
    for (int i = 0; i < 4; i++) {
        list_append(i < 2 ? &first : &second, &links[i]);
    }
    list_move_all(&first, &second);
    list_move_all(&first, &second);
    ck_assert(list_is_empty(&second));
    list_remove(&links[1]);
    list_remove(&links[1]);
    ck_assert(list_is_empty(&links[1]));
    ck_assert_ptr_eq(list_pop(&first), &links[0]);
    ck_assert_ptr_eq(list_pop(&first), &links[2]);
    ck_assert_ptr_eq(list_pop(&first), &links[3]);
    ck_assert_ptr_null(list_pop(&first));
}
END_TEST

START_TEST(a_map_agrees_with_an_array) {
    enum {
        KEYS = 200
    };
    int values[KEYS];
    int *expected[KEYS] = {0};
    struct map map = {0};
    unsigned seed = 1;
    for (int step = 0; step < 5000; step++) {
        int index = rand_r(&seed) % KEYS;
        char key[16];
        snprintf(key, sizeof key, "%03d", index);
        ck_assert_ptr_eq(map_get(&map, key), expected[index]);
        int *value = rand_r(&seed) % 3 ? &values[index] : NULL;
        ck_assert_ptr_eq(value ? map_put(&map, key, value) : map_remove(&map, key),
                         expected[index]);
        expected[index] = value;
    }
    void **sorted = map_values(&map);
    size_t count = 0;
    for (int i = 0; i < KEYS; i++) {
        if (expected[i]) {
            ck_assert_ptr_eq(sorted[count++], expected[i]);
        }
    }
    ck_assert_uint_eq(map.count, count);
    free(sorted);
    map_finish(&map, NULL);
}
END_TEST

START_TEST(names_follow_the_rule) {
    static const char *const valid[] = {"a", "_", "0", "Wall-2.left_eye"};
    static const char *const invalid[] = {"", ".a", "-a", "a b", "a/b", "caf\xc3\xa9", "a\n"};
    for (size_t i = 0; i < ARRAY_LENGTH(valid); i++) {
        ck_assert_msg(name_is_valid(valid[i]), "%s", valid[i]);
    }
    for (size_t i = 0; i < ARRAY_LENGTH(invalid); i++) {
        ck_assert_msg(!name_is_valid(invalid[i]), "%s", invalid[i]);
    }
    char *too_long = must_format("%065d", 0);
    char longest[NAME_SIZE];
    name_copy(longest, too_long);
    ck_assert(!name_is_valid(too_long) && name_is_valid(longest));
    ck_assert_uint_eq(strlen(longest), 64);
    free(too_long);
}
END_TEST

START_TEST(a_problem_says_where_it_lies) {
    struct problem problem;
    ck_assert(!problem_set(&problem, PROBLEM_INVALID_VALUE, "eye", "eye is %d", 7));
    problem_within(&problem, "keys[%d]", 2);
    ck_assert_str_eq(problem.field, "keys[2].eye");
    ck_assert_str_eq(problem.detail, "keys[2]: eye is 7");
    ck_assert_int_eq(problem_status(&problem), 422);

    problem_set(&problem, PROBLEM_NOT_FOUND, NULL, "%01000d", 0);
    ck_assert_uint_eq(strlen(problem.detail), sizeof problem.detail - 1);
}
END_TEST

START_TEST(the_nearest_name_is_suggested) {
    static const char *const known[] = {"eye", "center", "yaw", "projection", NULL};
    static const char *const cases[][2] = {
        {"centre", "?; did you mean \"center\"?"},
        {"YAW", "?; did you mean \"yaw\"?"},
        {"projektion", "?; did you mean \"projection\"?"},
        {"yzzzzzw", "?; the nearest known is \"yaw\""},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        struct problem problem = {.detail = "?"};
        problem_suggest(&problem, cases[i][0], known);
        ck_assert_str_eq(problem.detail, cases[i][1]);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_buffer_grows_and_keeps_its_text);
    tcase_add_test(tests, a_list_keeps_its_order_through_moves_and_removals);
    tcase_add_test(tests, a_map_agrees_with_an_array);
    tcase_add_test(tests, names_follow_the_rule);
    tcase_add_test(tests, a_problem_says_where_it_lies);
    tcase_add_test(tests, the_nearest_name_is_suggested);
}

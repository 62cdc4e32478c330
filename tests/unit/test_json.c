#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"
#include "protocol/json/parse.h"
#include "protocol/json/read.h"
#include "protocol/json/utf8.h"
#include "tests/unit/suite.h"

static void assert_emitted(struct buffer *out, const char *expected) {
    ck_assert_str_eq(buffer_text(out), expected);
    buffer_finish(out);
}

START_TEST(numbers_are_written_as_javascript_writes_them) {
    static const struct {
        double value;
        const char *text;
    } cases[] = {
        {0.1, "0.1"},
        {-0.0, "0"},
        {-1.5, "-1.5"},
        {100, "100"},
        {0.1 + 0.2, "0.30000000000000004"},
        {1e-6, "0.000001"},
        {1e-7, "1e-7"},
        {1e20, "100000000000000000000"},
        {1e21, "1e+21"},
        {-DBL_MAX, "-1.7976931348623157e+308"},
        {DBL_TRUE_MIN, "5e-324"},
        {NAN, "null"},
        {-INFINITY, "null"},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        struct buffer out = {0};
        emit_number(&out, NULL, cases[i].value);
        assert_emitted(&out, cases[i].text);
    }
}
END_TEST

static int significant_digits(const char *text) {
    int count = 0;
    int zeros = 0;
    for (text += strspn(text, "-0."); *text && *text != 'e'; text++) {
        count += *text != '.';
        zeros = *text == '0' ? zeros + 1 : *text == '.' ? zeros : 0;
    }
    return count - zeros;
}

/* By turns any bit pattern, a value such as a matrix holds, and one such as people type. */
static double random_number(int turn, unsigned short seed[3]) {
    uint64_t bits = (uint64_t)jrand48(seed) << 32 ^ (uint32_t)jrand48(seed);
    double any;
    memcpy(&any, &bits, sizeof any);
    return turn % 3 == 0   ? any
           : turn % 3 == 1 ? (erand48(seed) - 0.5) * pow(10, turn % 31 - 8)
                           : round(erand48(seed) * 1e6) / 1000;
}

START_TEST(every_number_reads_back_and_no_shorter_one_would) {
    unsigned short seed[3] = {1, 2, 3};
    struct buffer out = {0};
    for (int turn = 0; turn < 60000; turn++) {
        double value = random_number(turn, seed);
        if (!isfinite(value) || value == 0) {
            continue;
        }
        out.length = 0;
        emit_number(&out, NULL, value);
        json_t *parsed = parse_json(out.data, out.length, &(struct problem){0});
        int digits = significant_digits(buffer_text(&out));
        char shorter[400];
        snprintf(shorter, sizeof shorter, "%.*e", digits > 1 ? digits - 2 : 0, value);
        if (json_number_value(parsed) != value || (digits > 1 && strtod(shorter, NULL) == value)) {
            ck_abort_msg("%a was written as %s", value, out.data);
        }
        json_decref(parsed);
    }
    buffer_finish(&out);
}
END_TEST

START_TEST(strings_are_escaped_and_always_utf8) {
    struct buffer out = {0};
    emit_array_begin(&out, NULL);
    emit_string(&out, NULL, "a\"\\\n\x01:");
    emit_string(&out, NULL, "\xc3\xa9\xff\xe2\x82");
    emit_string(&out, NULL, NULL);
    emit_array_end(&out);
    assert_emitted(&out, "[\"a\\\"\\\\\\n\\u0001:\",\"\xc3\xa9\\ufffd\\ufffd\\ufffd\",null]");
}
END_TEST

START_TEST(fields_are_picked_at_the_top_only) {
    struct buffer out = {0};
    buffer_append_text(&out, "[{\"label\":\"\\\",\\\"up\\\":}\",\"rev\":1,\"data\":{\"up\":[1,2]},"
                             "\"u\":0,\"up\":[0,1]}");
    emit_keep_fields(&out, 1, "absent,up");
    assert_emitted(&out, "[{\"rev\":1,\"up\":[0,1]}");
}
END_TEST

START_TEST(utf8_is_judged_as_jansson_judges_it) {
    static const char tails[][2] = {{'\x80', '\xbf'}, {'\xbf', 'a'}, {'\xc0', '\x80'}};
    for (int pair = 0x8000; pair <= 0xffff; pair++) {
        for (size_t i = 0; i < ARRAY_LENGTH(tails); i++) {
            char text[] = {(char)(pair >> 8), (char)pair, tails[i][0], tails[i][1]};
            size_t expected = 0;
            for (size_t length = 4; length >= 2; length--) {
                json_t *string = json_stringn(text, length);
                expected = string ? length : expected;
                json_decref(string);
            }
            if (utf8_character_length(text, sizeof text) != expected) {
                ck_abort_msg("%04x with tail %zu", pair, i);
            }
        }
    }
}
END_TEST

static bool parses_within(const char *text, int depth, size_t values) {
    struct parse_limits limits = {depth, values};
    json_t *value = parse_json_within(text, strlen(text), limits, &(struct problem){0});
    json_decref(value);
    return value != NULL;
}

START_TEST(depth_and_values_are_counted_exactly) {
    static const struct {
        const char *text;
        int depth;
        size_t values;
    } cases[] = {
        {"[ ]", 1, 1},
        {"[1]", 1, 2},
        {"[[],{ },[[0]]]", 3, 6},
        {"{\"a\":1,\"b\":{\"c\":null}}", 2, 4},
        {"[\"[[,,\\\"[,\",\"\\\\\",[]]", 2, 4},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        ck_assert_msg(parses_within(cases[i].text, cases[i].depth, cases[i].values) &&
                          !parses_within(cases[i].text, cases[i].depth - 1, cases[i].values) &&
                          !parses_within(cases[i].text, cases[i].depth, cases[i].values - 1),
                      "%s", cases[i].text);
    }
}
END_TEST

START_TEST(a_text_cut_anywhere_says_so) {
    static const char text[] = "{\"on\": true, \"eye\": [-1.5e3, null], \"label\": \"a\\n\"}";
    for (size_t length = 0; length < strlen(text); length++) {
        struct problem problem;
        ck_assert_ptr_null(parse_json(text, length, &problem));
        ck_assert_msg(strstr(problem.detail, "cut off"), "at %zu: %s", length, problem.detail);
    }
    struct problem problem;
    ck_assert_ptr_null(parse_json("{\n\"a\":1,}", 9, &problem));
    ck_assert_ptr_null(strstr(problem.detail, "cut off"));
    ck_assert(problem.line == 2 && problem.column == 7);
}
END_TEST

START_TEST(a_reader_names_the_whole_path) {
    static const char text[] = "{\"lens\":{\"near\":\"1\",\"count\":1.5,\"far\":-0.0}}";
    struct problem problem;
    json_t *value = parse_json(text, strlen(text), &problem);
    struct reader top, lens;
    ck_assert(reader_init(&top, value, &problem) && read_object(&top, "lens", &lens));
    double number = 7;
    ck_assert(read_number(&lens, "absent", &number) && number == 7);
    ck_assert(read_number(&lens, "far", &number) && !signbit(number));
    ck_assert(!read_number(&lens, "near", &number));
    ck_assert_str_eq(problem.detail, "lens.near must be a number, not a string");
    ck_assert(!read_integer(&lens, "count", 0, 9, &(int){0}));
    ck_assert_str_eq(problem.field, "lens.count");
    ck_assert(!read_only(&lens, (const char *const[]){"near", "count", "fat", NULL}));
    ck_assert_str_eq(problem.detail, "lens.far is not a known field; did you mean \"fat\"?");
    json_decref(value);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, numbers_are_written_as_javascript_writes_them);
    tcase_add_test(tests, every_number_reads_back_and_no_shorter_one_would);
    tcase_add_test(tests, strings_are_escaped_and_always_utf8);
    tcase_add_test(tests, fields_are_picked_at_the_top_only);
    tcase_add_test(tests, utf8_is_judged_as_jansson_judges_it);
    tcase_add_test(tests, depth_and_values_are_counted_exactly);
    tcase_add_test(tests, a_text_cut_anywhere_says_so);
    tcase_add_test(tests, a_reader_names_the_whole_path);
}

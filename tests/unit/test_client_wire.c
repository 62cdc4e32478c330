/* What libcamrig reads and writes itself: JSON, WebSocket frames, HTTP and URLs. */
#include <jansson.h>
#include <stdlib.h>

#include "clients/c/net/http.h"
#include "clients/c/value.h"
#include "protocol/base/alloc.h"
#include "protocol/websocket/frames.h"
#include "tests/unit/suite.h"

static bool agree(const struct value *ours, json_t *theirs) {
    bool is_same = value_count(ours) == json_array_size(theirs) + json_object_size(theirs);
    for (size_t i = 0; is_same && i < value_count(ours); i++) {
        const struct value *item = value_item(ours, i);
        is_same =
            agree(item, item->key ? json_object_get(theirs, item->key) : json_array_get(theirs, i));
    }
    char *text = value_text(ours);
    json_t *again = json_loads(text, JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL, NULL);
    is_same = is_same && json_equal(again, theirs) &&
              value_number(ours) == json_number_value(theirs) &&
              value_is(ours, VALUE_TRUE) == json_is_true(theirs) &&
              value_is(ours, VALUE_NULL) == json_is_null(theirs) &&
              (!json_is_string(theirs) || !strcmp(value_string(ours), json_string_value(theirs)));
    json_decref(again);
    free(text);
    return is_same;
}

START_TEST(json_is_judged_and_read_as_jansson_does) {
    static const char sample[] =
        "{\"a\":[0,-1.25e-3,1E+20,12345678901234567890,0.1e300,[]],\"b\":{},"
        "\"c\":\"\\u00e9\\ud83d\\ude42\\u0800\\n\\/\xc3\xa9\", \"d\":[true,false,null]}";
    static const char alphabet[] = "\"\\{}[],:-+.0019eEuabcd \n\xc3\x80";
    unsigned seed = 1;
    int accepted = 0, disagreements = 0;
    for (int round = 0; round < 20000; round++) {
        char text[sizeof sample];
        memcpy(text, sample, sizeof sample);
        for (int edits = round % 3; edits > 0; edits--) {
            char *place = text + rand_r(&seed) % (sizeof sample - 1);
            *place = alphabet[rand_r(&seed) % sizeof alphabet];
        }
        struct value *ours = value_parse_strictly(text, NULL);
        json_t *theirs = json_loads(
            text, JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, NULL);
        accepted += ours && round % 3;
        disagreements += !ours != !theirs || (ours && !agree(ours, theirs));
        value_release(ours);
        json_decref(theirs);
    }
    ck_assert_int_eq(disagreements, 0);
    ck_assert_int_gt(accepted, 500);
}

static void collect(void *context, const char *bytes, size_t length, bool is_text) {
    buffer_printf(context, "%s:%.*s;", is_text ? "text" : "binary", (int)length, bytes);
}

/* Feeds them one at a time. */
static bool feed(struct frames *frames, const char *bytes, size_t length) {
    bool goes_on = true;
    for (size_t i = 0; goes_on && i < length; i++) {
        buffer_append(&frames->in, bytes + i, 1);
        goes_on = frames_receive(frames);
    }
    return goes_on;
}

START_TEST(fragments_are_joined_around_a_ping) {
    static const char bytes[] = "\x01\x03Hel\x89\x02hi\x80\x02lo\x82\x7e\x00\x01x\x88\x00";
    struct buffer heard = {0};
    struct frames frames = {.message = collect, .context = &heard};
    ck_assert(feed(&frames, bytes, sizeof bytes - 2));
    ck_assert_str_eq(buffer_text(&heard), "text:Hello;binary:x;");
    ck_assert(!feed(&frames, "", 1));
    ck_assert_uint_eq(frames.out.length, 16);
    ck_assert_mem_eq(frames.out.data, "\x8a\x82\0\0\0\0hi\x88\x82\0\0\0\0\x03\xe8", 16);
    frames_finish(&frames);
    buffer_finish(&heard);
}

START_TEST(a_frame_against_the_rules_ends_the_link) {
    static const char *const broken[] = {
        "\x81\x81",         "\xc1\x01",
        "\x83\x01",         "\x80\x01",
        "\x09\x01",         "\x01\x01x\x81\x01",
        "\x89\x7e\x01\x01", "\x82\x7f\xff\xff\xff\xff\xff\xff\xff\xff"};
    for (size_t i = 0; i < ARRAY_LENGTH(broken); i++) {
        struct frames frames = {0};
        ck_assert_msg(!feed(&frames, broken[i], strlen(broken[i])), "case %zu", i);
        frames_finish(&frames);
    }
}

static void assert_response(const char *text, enum http_result expected, const char *body) {
    struct http_response response = {0};
    struct buffer in = {0};
    enum http_result result = HTTP_INCOMPLETE;
    for (; result == HTTP_INCOMPLETE; text++) {
        buffer_append(&in, text, *text != '\0');
        result = http_read_response(&response, &in, *text == '\0');
    }
    ck_assert_int_eq(result, expected);
    ck_assert_str_eq(buffer_text(&response.body), body);
    http_response_finish(&response);
    buffer_finish(&in);
}

START_TEST(a_body_ends_by_its_length_its_chunks_or_the_connection) {
    assert_response("HTTP/1.1 200 OK\r\nCONTENT-LENGTH: 2\r\n\r\nhi", HTTP_WHOLE, "hi");
    assert_response("HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nhi", HTTP_BROKEN, "hi");
    assert_response("HTTP/1.0 200 OK\r\n\r\nhi", HTTP_WHOLE, "hi");
    assert_response("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"
                    "a;x=y\r\n01234\r\n789\r\n1\r\n!\r\n0\r\n\r\n",
                    HTTP_WHOLE, "01234\r\n789!");
    assert_response("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nffffffffffffffff\r\nhi",
                    HTTP_BROKEN, "");
    assert_response("SSH-2.0\r\n\r\n", HTTP_BROKEN, "");
}

START_TEST(a_url_gives_its_host_port_and_prefix) {
    static const char *const cases[][2] = {
        {"wall", "http://wall wall 80 "},
        {"WSS://wall:/a/b/v1/stream/", "https://wall wall 443 /a/b"},
        {"me@[fe80::1%25eth0]:7460?x", "http://[fe80::1%25eth0]:7460 fe80::1%eth0 7460 "},
    };
    struct daemon_url url;
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        ck_assert(daemon_url_parse(&url, cases[i][0]));
        char *parts = must_format("%s %s %d %s", url.origin, url.name, url.port, url.prefix);
        ck_assert_str_eq(parts, cases[i][1]);
        free(parts);
        daemon_url_finish(&url);
    }
    static const char *const wrong[] = {"",     ":80",     "::1",     "[::1",
                                        "a:8x", "a:65536", "a/\r\nb", "http://"};
    for (size_t i = 0; i < ARRAY_LENGTH(wrong); i++) {
        ck_assert_msg(!daemon_url_parse(&url, wrong[i]), "%s", wrong[i]);
    }
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, json_is_judged_and_read_as_jansson_does);
    tcase_add_test(tests, fragments_are_joined_around_a_ping);
    tcase_add_test(tests, a_frame_against_the_rules_ends_the_link);
    tcase_add_test(tests, a_body_ends_by_its_length_its_chunks_or_the_connection);
    tcase_add_test(tests, a_url_gives_its_host_port_and_prefix);
}

/* Text in any encoding. What parses must survive being written and read, and be counted exactly. */
#include <stdlib.h>

#include "protocol/json/emit.h"
#include "protocol/json/parse.h"
#include "tests/fuzz/fuzz.h"

static size_t count_values(json_t *value) {
    size_t count = 1;
    size_t index;
    const char *key;
    json_t *member;
    json_array_foreach (value, index, member) {
        count += count_values(member);
    }
    json_object_foreach (value, key, member) {
        count += count_values(member);
    }
    return count;
}

static void check_parsed(json_t *value, const char *text, size_t length) {
    struct problem problem;
    struct buffer out = {0};
    emit_json(&out, NULL, value);
    struct parse_limits limits = {PARSE_MAX_DEPTH, count_values(value)};
    json_t *again = parse_json_within(out.data, out.length, limits, &problem);
    expect(json_equal(value, again), "it changes: %s", buffer_text(&out));
    limits.values--;
    expect(!parse_json_within(text, length, limits, &problem), "a value is not counted");
    json_decref(again);
    buffer_finish(&out);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    struct problem problem;
    struct buffer out = {0};
    char *text = text_of(bytes, length);
    json_t *value = parse_json((const char *)bytes, length, &problem);
    emit_object_begin(&out, NULL);
    emit_string(&out, "text", text);
    if (value) {
        check_parsed(value, text, length);
    } else {
        emit_problem_members(&out, &problem);
    }
    emit_object_end(&out);
    expect_sound_json(out.data, out.length);
    json_decref(value);
    buffer_finish(&out);
    free(text);
    return 0;
}

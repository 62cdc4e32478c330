#include "tests/fuzz/fuzz.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/model/camera.h"
#include "protocol/base/alloc.h"
#include "protocol/json/parse.h"

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t length, size_t room);

void expect(bool holds, const char *format, ...) {
    if (!holds) {
        va_list arguments;
        va_start(arguments, format);
        vfprintf(stderr, format, arguments);
        va_end(arguments);
        fputc('\n', stderr);
        abort();
    }
}

char *text_of(const uint8_t *bytes, size_t length) {
    return memcpy(must_alloc(length + 1), bytes, length);
}

/* The encoder writes such a number as null, which only `data` and the corners of an infinite
 * frustum may have in a list. */
static bool has_null_in_list(json_t *value) {
    const char *key;
    size_t index;
    json_t *member;
    json_array_foreach (value, index, member) {
        if (json_is_null(member) || has_null_in_list(member)) {
            return true;
        }
    }
    json_object_foreach (value, key, member) {
        if (strcmp(key, "data") != 0 && strcmp(key, "corners") != 0 && has_null_in_list(member)) {
            return true;
        }
    }
    return false;
}

void expect_sound_json(const char *text, size_t length) {
    struct problem problem = {0};
    json_t *value = parse_json(text, length, &problem);
    expect(value && !has_null_in_list(value), "unsound: %s %.*s", problem.detail, (int)length,
           text);
    json_decref(value);
}

void expect_round_trip(const struct world *world, const struct document *document,
                       enum record_form form) {
    struct buffer text = {0};
    struct problem problem = {0};
    record_emit(&text, document, form);
    json_t *record = parse_json(text.data, text.length, &problem);
    struct document *copy =
        record ? record_read(document->kind, record, form, world, &problem) : NULL;
    expect(copy, "form %d does not read back: %s\n%s", form, problem.detail, buffer_text(&text));
    buffer_append_text(&text, "\n");
    record_emit(&text, copy, form);
    /* Such a camera may still be playing a path that has since been changed or deleted. */
    bool plays = document->kind == DOCUMENT_CAMERA &&
                 ((const struct camera *)document)->motion.type == MOTION_PATH;
    expect(plays || records_match(document, copy, form), "form %d changes:\n%s", form,
           buffer_text(&text));
    document_release(copy);
    json_decref(record);
    buffer_finish(&text);
}

size_t mutate_numbers(uint8_t *bytes, size_t length, size_t room, unsigned seed) {
    static const char *const extremes[] = {
        "0",    "-1",   "1",     "0.5",   "90",     "-90",    "180",    "360",    "179.9999999",
        "1e-6", "1e-9", "1e-12", "1e-30", "1e-150", "1e-300", "5e-324", "1000",   "1e6",
        "1e9",  "-1e9", "1e12",  "1e15",  "1e30",   "1e150",  "1e308",  "-1e308", "89.9999999",
    };
    size_t start = length > 0 ? rand_r(&seed) % length : 0;
    while (start < length && !(start > 0 && strchr(":[,=", bytes[start - 1]) &&
                               (isdigit(bytes[start]) || bytes[start] == '-'))) {
        start++;
    }
    size_t end = start;
    while (end < length && strchr("0123456789.e+-", bytes[end])) {
        end++;
    }
    const char *number = extremes[rand_r(&seed) % ARRAY_LENGTH(extremes)];
    size_t size = strlen(number);
    size_t mutated = length - (end - start) + size;
    if (start == length || mutated > room || rand_r(&seed) % 4 == 0) {
        return LLVMFuzzerMutate(bytes, length, room);
    }
    memmove(bytes + start + size, bytes + end, length - end);
    mempcpy(bytes + start, number, size);
    return mutated;
}

#include "protocol/json/parse.h"

#include <errno.h>
#include <stdint.h>

#include "protocol/base/file_kind.h"
#include "protocol/json/utf8.h"

/* The index of the quote that ends the string which starts at `at`, or one past the text. */
static size_t skip_string(const char *text, size_t length, size_t at) {
    at++;
    while (at < length && text[at] != '"') {
        at += text[at] == '\\' ? 2 : 1;
    }
    return at;
}

/* Exact for JSON. What is not JSON may pass, since the parser stops at its first fault. */
static bool check_limits(const char *text, size_t length, struct parse_limits limits,
                         struct problem *problem) {
    size_t values = 1;
    int depth = 0;
    bool has_just_opened = false;
    for (size_t at = 0; at < length && depth >= 0; at++) {
        char c = text[at];
        if ((unsigned char)c <= ' ') {
            continue;
        }
        bool closes = c == ']' || c == '}';
        values += c == ',' || (has_just_opened && !closes);
        has_just_opened = c == '[' || c == '{';
        depth += has_just_opened - closes;
        if (c == '"') {
            at = skip_string(text, length, at);
        }
        if (depth > limits.depth) {
            return problem_set(problem, PROBLEM_BAD_JSON, NULL,
                               "the JSON is nested more than %d deep", limits.depth);
        }
        if (values > limits.values) {
            return problem_set(problem, PROBLEM_TOO_LARGE, NULL,
                               "the JSON has more than %zu values, which is the limit",
                               limits.values);
        }
    }
    return true;
}

/* What jansson allocates for each, with malloc's overhead and the slack of growing tables. */
enum {
    ELEMENT_BYTES = 48,
    MEMBER_BYTES = 64,
    STRING_BYTES = 32,
    ARRAY_BYTES = 176,
    OBJECT_BYTES = 272,
};

size_t parse_memory_needed(const char *text, size_t length, struct parse_limits limits) {
    bool is_wide = length >= 4 && memchr(text, 0, 4);
    if (!is_wide && !check_limits(text, length, limits, &(struct problem){0})) {
        return 0;
    }
    uint64_t bytes = 0;
    size_t longest = 0;
    size_t token_start = 0;
    for (size_t at = 0; at < length; at++) {
        char c = text[at];
        if (c == '"') {
            token_start = at;
            at = skip_string(text, length, at);
            bytes += STRING_BYTES + at - token_start;
        } else if (c == ',' || c == ':') {
            bytes += c == ',' ? ELEMENT_BYTES : MEMBER_BYTES;
            token_start = at;
        } else if (c == '[' || c == '{') {
            bytes += c == '[' ? ARRAY_BYTES : OBJECT_BYTES;
        } else if (c == ' ' || c == '\n') {
            token_start = at;
        }
        longest = at - token_start > longest ? at - token_start : longest;
    }
    /* A token is collected in a buffer that doubles. UTF-16 is first converted whole. */
    bytes += 3 * (uint64_t)longest + (is_wide ? (uint64_t)length / 2 * 3 : 0);
    return bytes < SIZE_MAX ? bytes : SIZE_MAX;
}

static const char *advice_for(const json_error_t *error, const char *text, size_t length) {
    if (json_error_code(error) == json_error_invalid_utf8) {
        return "; save it as UTF-8";
    }
    /* A text that ends inside a word or a number is reported as a wrong word. */
    bool fails_at_end = length > 0 && (size_t)error->position == length &&
                        text[length - 1] != '}' && text[length - 1] != ']' &&
                        (text[0] == '{' || text[0] == '[');
    bool is_cut = fails_at_end || json_error_code(error) == json_error_premature_end_of_input;
    return is_cut ? "; it seems to be cut off" : "";
}

static json_t *parse_utf8(const char *text, size_t length, struct problem *problem) {
    /* JavaScript writes 1e20 as an integer, which is too large for jansson's own. */
    size_t flags = JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL | JSON_DECODE_ANY;
    json_error_t error;
    errno = 0;
    json_t *value = json_loadb(text ? text : "", length, flags, &error);
    if (value) {
        return value;
    }
    /* jansson reports a failed allocation as a fault in the text, or not at all. */
    if (errno == ENOMEM || !error.text[0]) {
        problem_set(problem, PROBLEM_UNAVAILABLE, NULL, "there is no memory to parse this much");
        return NULL;
    }
    bool has_nul = json_error_code(&error) == json_error_null_character;
    problem_set(problem, PROBLEM_BAD_JSON, NULL, "not JSON at line %d, column %d: %s%s", error.line,
                error.column, has_nul ? "a string may not hold \\u0000" : error.text,
                advice_for(&error, text, length));
    problem->line = error.line;
    problem->column = error.column;
    return NULL;
}

json_t *parse_json_within(const char *text, size_t length, struct parse_limits limits,
                          struct problem *problem) {
    const char *kind = file_kind(text, length);
    if (kind) {
        problem_set(problem, PROBLEM_BAD_JSON, NULL, "not JSON, but %s", kind);
        return NULL;
    }
    struct buffer converted = {0};
    json_t *value = NULL;
    if (utf8_from_any(&text, &length, &converted, problem) &&
        check_limits(text, length, limits, problem)) {
        value = parse_utf8(text, length, problem);
    }
    buffer_finish(&converted);
    return value;
}

json_t *parse_json(const char *text, size_t length, struct problem *problem) {
    struct parse_limits limits = {PARSE_MAX_DEPTH, SIZE_MAX};
    return parse_json_within(text, length, limits, problem);
}

#include "protocol/json/parse.h"

#include "protocol/json/utf8.h"

static bool is_deeper_than(json_t *value, int depth) {
    if (!json_is_object(value) && !json_is_array(value)) {
        return false;
    }
    if (depth == 0) {
        return true;
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        if (is_deeper_than(json_array_get(value, i), depth - 1)) {
            return true;
        }
    }
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
        if (is_deeper_than(json_object_iter_value(at), depth - 1)) {
            return true;
        }
    }
    return false;
}

static const char *advice_for(const json_error_t *error) {
    switch (json_error_code(error)) {
    case json_error_invalid_utf8:
        return "; save it as UTF-8";
    case json_error_premature_end_of_input:
        return "; it seems to be cut off";
    default:
        return "";
    }
}

static json_t *parse_utf8(const char *text, size_t length, struct text_position *position,
                          struct problem *problem) {
    /* JavaScript writes 1e20 as an integer, which is too large for jansson's own. */
    size_t flags = JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL | JSON_DECODE_ANY;
    json_error_t error;
    json_t *value = json_loadb(text ? text : "", length, flags, &error);
    if (value && !is_deeper_than(value, PARSE_MAX_DEPTH)) {
        return value;
    }
    if (value || json_error_code(&error) == json_error_stack_overflow) {
        json_decref(value);
        problem_set(problem, PROBLEM_BAD_JSON, NULL, "the JSON is nested more than %d deep",
                    PARSE_MAX_DEPTH);
        return NULL;
    }
    if (position) {
        *position = (struct text_position){error.line, error.column};
    }
    problem_set(problem, PROBLEM_BAD_JSON, NULL, "not JSON at line %d, column %d: %s%s", error.line,
                error.column, error.text, advice_for(&error));
    problem->line = error.line;
    problem->column = error.column;
    return NULL;
}

json_t *parse_json(const char *text, size_t length, struct text_position *position,
                   struct problem *problem) {
    struct buffer converted = {0};
    json_t *value = NULL;
    if (utf8_from_any(&text, &length, &converted, problem)) {
        value = parse_utf8(text, length, position, problem);
    }
    buffer_finish(&converted);
    return value;
}

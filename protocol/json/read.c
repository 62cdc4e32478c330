#include "protocol/json/read.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "protocol/base/buffer.h"

static const char *describe(const json_t *value) {
    static const char *const types[] = {
        [JSON_OBJECT] = "an object", [JSON_ARRAY] = "an array", [JSON_STRING] = "a string",
        [JSON_INTEGER] = "a number", [JSON_REAL] = "a number",  [JSON_TRUE] = "true",
        [JSON_FALSE] = "false",      [JSON_NULL] = "null",
    };
    return types[json_typeof(value)];
}

static void append_path(struct buffer *path, const struct reader *reader, const char *key) {
    if (reader->parent) {
        append_path(path, reader->parent, reader->key);
    }
    if (key) {
        buffer_printf(path, "%s%.80s", path->length ? "." : "", key);
    }
}

bool read_refuse(const struct reader *reader, enum problem_kind kind, const char *key,
                 const char *format, ...) {
    char reason[sizeof reader->problem->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);

    struct buffer path = {0};
    append_path(&path, reader, key);
    const char *field = buffer_text(&path);
    problem_set(reader->problem, kind, field, "%s %s", path.length ? field : "the body", reason);
    buffer_finish(&path);
    return false;
}

static bool refuse_type(const struct reader *reader, const char *key, const char *expected) {
    return read_refuse(reader, PROBLEM_WRONG_TYPE, key, "must be %s, not %s", expected,
                       describe(read_member(reader, key)));
}

bool reader_init(struct reader *reader, const json_t *value, struct problem *problem) {
    *reader = (struct reader){.object = value, .problem = problem};
    return !value || json_is_object(value) ||
           problem_set(problem, PROBLEM_WRONG_TYPE, NULL, "expected a JSON object, not %s",
                       describe(value));
}

const json_t *read_member(const struct reader *reader, const char *key) {
    return json_object_get(reader->object, key);
}

bool read_is_null(const struct reader *reader, const char *key) {
    const json_t *member = read_member(reader, key);
    return json_is_null(member);
}

bool read_object(const struct reader *reader, const char *key, struct reader *inner) {
    const json_t *member = read_member(reader, key);
    *inner = (struct reader){member, reader->problem, reader, key};
    return !member || json_is_object(member) || refuse_type(reader, key, "an object");
}

static bool refuse_unknown(const struct reader *reader, const char *key,
                           const char *const *const *lists) {
    struct buffer known = {0};
    for (; *lists; lists++) {
        for (const char *const *name = *lists; *name; name++) {
            buffer_append(&known, name, sizeof *name);
        }
    }
    buffer_append(&known, &(const char *){NULL}, sizeof(const char *));
    read_refuse(reader, PROBLEM_UNKNOWN_FIELD, key, "is not a known field");
    problem_suggest(reader->problem, key, (const char *const *)known.data);
    buffer_finish(&known);
    return false;
}

bool read_only_any(const struct reader *reader, const char *const *const *lists) {
    json_t *object = (json_t *)reader->object;
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        const char *key = json_object_iter_key(at);
        const char *const *const *list = lists;
        while (*list && choice_index(*list, key) < 0) {
            list++;
        }
        if (!*list) {
            return refuse_unknown(reader, key, lists);
        }
    }
    return true;
}

bool read_only(const struct reader *reader, const char *const *known) {
    return read_only_any(reader, (const char *const *const[]){known, NULL});
}

bool read_require(const struct reader *reader, const char *key) {
    return read_member(reader, key) ||
           read_refuse(reader, PROBLEM_MISSING_FIELD, key, "is required");
}

bool read_bool(const struct reader *reader, const char *key, bool *value) {
    const json_t *member = read_member(reader, key);
    if (json_is_boolean(member)) {
        *value = json_is_true(member);
        return true;
    }
    return !member || refuse_type(reader, key, "true or false");
}

bool read_number(const struct reader *reader, const char *key, double *value) {
    const json_t *member = read_member(reader, key);
    if (json_is_number(member)) {
        /* Adding zero turns -0 into 0, so that what is kept is what reads back. */
        *value = json_number_value(member) + 0.0;
        return true;
    }
    return !member || refuse_type(reader, key, "a number");
}

bool read_positive(const struct reader *reader, const char *key, double *value) {
    return read_number(reader, key, value) &&
           (!read_member(reader, key) || *value > 0 ||
            read_refuse(reader, PROBLEM_INVALID_VALUE, key, "must be above 0, not %g", *value));
}

bool read_between(const struct reader *reader, const char *key, double lowest, double highest,
                  double *value) {
    if (!read_number(reader, key, value)) {
        return false;
    }
    if (!read_member(reader, key) || (*value >= lowest && *value <= highest)) {
        return true;
    }
    if (isinf(highest)) {
        return read_refuse(reader, PROBLEM_INVALID_VALUE, key, "must be %.16g or more, not %.16g",
                           lowest, *value);
    }
    return read_refuse(reader, PROBLEM_INVALID_VALUE, key, "must be from %.16g to %.16g, not %.16g",
                       lowest, highest, *value);
}

bool read_integer(const struct reader *reader, const char *key, int lowest, int highest,
                  int *value) {
    if (!read_member(reader, key)) {
        return true;
    }
    double number = 0;
    if (!read_between(reader, key, lowest, highest, &number)) {
        return false;
    }
    *value = (int)number;
    return *value == number || read_refuse(reader, PROBLEM_INVALID_VALUE, key,
                                           "must be a whole number, not %g", number);
}

bool read_numbers(const struct reader *reader, const char *key, size_t count, double *values) {
    const json_t *member = read_member(reader, key);
    if (!member) {
        return true;
    }
    bool fits = json_is_array(member) && json_array_size(member) == count;
    for (size_t i = 0; fits && i < count; i++) {
        const json_t *item = json_array_get(member, i);
        fits = json_is_number(item);
        values[i] = json_number_value(item) + 0.0;
    }
    return fits ||
           read_refuse(reader, PROBLEM_WRONG_TYPE, key, "must be an array of %zu numbers", count);
}

bool read_array(const struct reader *reader, const char *key, size_t most, const json_t **array) {
    const json_t *member = read_member(reader, key);
    if (!json_is_array(member)) {
        return !member || refuse_type(reader, key, "an array");
    }
    *array = member;
    return json_array_size(member) <= most ||
           read_refuse(reader, PROBLEM_LIMIT, key, "has %zu items; the limit is %zu",
                       json_array_size(member), most);
}

bool read_string(const struct reader *reader, const char *key, const char **text) {
    const json_t *member = read_member(reader, key);
    if (json_is_string(member)) {
        *text = json_string_value(member);
        return true;
    }
    return !member || refuse_type(reader, key, "a string");
}

/* Gives a problem that was made without a field this member's path. */
static bool blame(const struct reader *reader, const char *key) {
    struct problem cause = *reader->problem;
    return read_refuse(reader, cause.kind, key, "%s", cause.detail);
}

bool read_name(const struct reader *reader, const char *key, char name[NAME_SIZE]) {
    const char *text = NULL;
    if (!read_string(reader, key, &text)) {
        return false;
    }
    if (text && !name_check(text, NULL, reader->problem)) {
        return blame(reader, key);
    }
    if (text) {
        name_copy(name, text);
    }
    return true;
}

int choice_index(const char *const *choices, const char *text) {
    for (int i = 0; choices[i]; i++) {
        if (strcmp(choices[i], text) == 0) {
            return i;
        }
    }
    return -1;
}

bool choice_parse(const char *const *choices, const char *text, const char *field, int *index,
                  struct problem *problem) {
    int found = choice_index(choices, text);
    if (found >= 0) {
        *index = found;
        return true;
    }
    struct buffer list = {0};
    for (int i = 0; choices[i]; i++) {
        buffer_printf(&list, "%s%s", i == 0 ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    }
    problem_set(problem, PROBLEM_INVALID_VALUE, field, "%s%smust be %s, not \"%.40s\"",
                field ? field : "", field ? " " : "", buffer_text(&list), text);
    buffer_finish(&list);
    return false;
}

bool read_choice(const struct reader *reader, const char *key, const char *const *choices,
                 int *index) {
    const char *text = NULL;
    return read_string(reader, key, &text) &&
           (!text || choice_parse(choices, text, NULL, index, reader->problem) ||
            blame(reader, key));
}

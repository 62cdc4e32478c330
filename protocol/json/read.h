/* Reads the members of a parsed object. An absent member leaves the target as it is and succeeds,
 * so calls chain with &&. A problem names the member by its whole path. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "protocol/base/name.h"
#include "protocol/base/problem.h"

struct reader {
    const json_t *object; /* NULL reads as an object with no members */
    struct problem *problem;
    /* Where the object lies: both NULL at the top. */
    const struct reader *parent;
    const char *key;
};

/* Starts on a whole body, which must be an object or NULL. */
bool reader_init(struct reader *reader, const json_t *value, struct problem *problem);

/* Opens the member `key`, which must be an object. If absent, `inner->object` is NULL. */
bool read_object(const struct reader *reader, const char *key, struct reader *inner);

/* The member as it is, or NULL. */
const json_t *read_member(const struct reader *reader, const char *key);
bool read_is_null(const struct reader *reader, const char *key);

/* Refuses a member that is not in the NULL-terminated list, and suggests the nearest. */
bool read_only(const struct reader *reader, const char *const *known);
/* The same for several lists, themselves in a NULL-terminated one. */
bool read_only_any(const struct reader *reader, const char *const *const *lists);
bool read_require(const struct reader *reader, const char *key);

bool read_bool(const struct reader *reader, const char *key, bool *value);
bool read_number(const struct reader *reader, const char *key, double *value);
bool read_positive(const struct reader *reader, const char *key, double *value);
/* Both ends are allowed; `highest` may be INFINITY. */
bool read_between(const struct reader *reader, const char *key, double lowest, double highest,
                  double *value);
bool read_integer(const struct reader *reader, const char *key, int lowest, int highest,
                  int *value);
/* An array of exactly `count` numbers. */
bool read_numbers(const struct reader *reader, const char *key, size_t count, double *values);
bool read_array(const struct reader *reader, const char *key, size_t most, const json_t **array);
/* The text lives as long as the parsed value. */
bool read_string(const struct reader *reader, const char *key, const char **text);
bool read_name(const struct reader *reader, const char *key, char name[NAME_SIZE]);
/* One of the NULL-terminated `choices`, as its index. */
bool read_choice(const struct reader *reader, const char *key, const char *const *choices,
                 int *index);

/* Refuses the member `key`, or with NULL the object itself. The detail is its path, a space and
 * this text: "projection.near" "must be less than far". Returns false. */
bool read_refuse(const struct reader *reader, enum problem_kind kind, const char *key,
                 const char *format, ...) __attribute__((format(printf, 4, 5)));

/* The index of `text` in a NULL-terminated list, or -1. */
int choice_index(const char *const *choices, const char *text);
/* The same, with a problem about `field` that lists the choices. */
bool choice_parse(const char *const *choices, const char *text, const char *field, int *index,
                  struct problem *problem);

/* Parsed JSON that cannot be changed. The daemon has jansson for this, but a program on Windows
 * should need no other library.
 *
 * Each reader takes NULL, or a value of another kind, and then gives 0, false or NULL. */
#pragma once

#include <stdbool.h>

#include "clients/c/include/camrig.h"
#include "protocol/base/buffer.h"

enum value_kind {
    VALUE_NULL,
    VALUE_FALSE,
    VALUE_TRUE,
    VALUE_NUMBER,
    VALUE_STRING,
    VALUE_ARRAY,
    VALUE_OBJECT
};

struct value {
    enum value_kind kind;
    const char *key;    /* in its object, or NULL */
    const char *source; /* as it was written: `length` bytes with no terminator */
    size_t length;
    size_t count; /* of items or members */
    union {
        double number;
        const char *string;
        struct value *items;
    };
};

/* For what a daemon sends. NULL if it is not JSON. */
struct value *value_parse(const char *text, size_t length);

/* For what goes to a daemon, which also refuses a repeated key and \u0000. */
struct value *value_parse_strictly(const char *text, struct camrig_error *error);

/* Only for what a parse returned, whose parts last as long as it does. Any thread may call them. */
struct value *value_retain(struct value *value);
void value_release(struct value *value);

bool value_is(const struct value *value, enum value_kind kind);
double value_number(const struct value *value);
const char *value_string(const struct value *value);

/* These two take an array or an object. */
size_t value_count(const struct value *value);
const struct value *value_item(const struct value *value, size_t index);

const struct value *value_member(const struct value *object, const char *key);

/* Its JSON text, for the caller to free. */
char *value_text(const struct value *value);

/* Appends `text` as a JSON string. */
void append_quoted(struct buffer *out, const char *text);

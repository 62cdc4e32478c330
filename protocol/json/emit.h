/* Writes compact JSON straight into a buffer, many times faster than building a jansson tree.
 * Commas are added as needed. `key` is NULL in an array and at the top; it is written as it is, so
 * it must be a literal or a valid name. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

void emit_object_begin(struct buffer *out, const char *key);
void emit_object_end(struct buffer *out);
void emit_array_begin(struct buffer *out, const char *key);
void emit_array_end(struct buffer *out);

/* The shortest form that reads back exactly. -0 is written as 0; NaN and infinity as null. */
void emit_number(struct buffer *out, const char *key, double value);
void emit_numbers(struct buffer *out, const char *key, const double *values, size_t count);
void emit_integer(struct buffer *out, const char *key, uint64_t value);
void emit_bool(struct buffer *out, const char *key, bool value);

/* NULL is written as null, and a byte that is not UTF-8 as U+FFFD. */
void emit_string(struct buffer *out, const char *key, const char *text);

/* A value that is JSON already. */
void emit_encoded(struct buffer *out, const char *key, const char *json, size_t length);

/* Any parsed value. */
void emit_json(struct buffer *out, const char *key, const json_t *value);

/* The members of an RFC 9457 document, into an open object. */
void emit_problem_members(struct buffer *out, const struct problem *problem);

/* Of the emitted object that runs from `start` to the buffer's end, keeps only `rev`, `time` and
 * the members named in the comma-separated `fields`. */
void emit_keep_fields(struct buffer *out, size_t start, const char *fields);

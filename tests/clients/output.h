/* The driver's lines of JSON. Any thread may write one. */
#pragma once

#include <camrig.h>

#include "protocol/base/buffer.h"

/* Like the daemon's emit_*(), which need libraries that Windows lacks. `key` is NULL in an array.
 */
void put_json(struct buffer *out, const char *key, const char *json);
void put_string(struct buffer *out, const char *key, const char *text);
void put_bool(struct buffer *out, const char *key, bool value);
void put_number(struct buffer *out, const char *key, double value);
void put_numbers(struct buffer *out, const char *key, const double *values, size_t count);

/* Opens an object whose `type` is given; output_end() closes, prints and frees it. */
struct buffer output_begin(const char *type);
void output_end(struct buffer *line);

void output_error(struct buffer *line, const char *key, const struct camrig_error *error);

/* With the names that the daemon and the JavaScript client use. */
void output_view(struct buffer *line, const char *key, const struct camrig_view *view);
void output_floats(struct buffer *line, const char *key,
                   const struct camrig_float_matrices *matrices);
void output_event(struct buffer *line, const struct camrig_event *event);

/* Its passes for an output of that size, and every 97th vertex. */
void output_warp(struct buffer *line, const char *key, const struct camrig_warp *warp,
                 const struct camrig_view *view, int width, int height);

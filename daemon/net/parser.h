/* Parses large JSON on libuv's thread pool, and frees the result there too. It takes one text at a
 * time, so the memory for parsed values is that of one body, however many clients send one. */
#pragma once

#include <uv.h>

#include "protocol/base/buffer.h"
#include "protocol/json/parse.h"

struct parser;
struct parse_job;

/* `value` is NULL for a problem. Neither outlives the call, and the job is gone by then. */
typedef void parse_callback(void *context, const json_t *value, const struct problem *problem);

struct parser *parser_create(uv_loop_t *loop);
/* Every job must have ended or been cancelled. It is freed once the loop has run out. */
void parser_destroy(struct parser *parser);

/* Takes the bytes out of `text`. Calls back on the loop, never from inside this call. */
struct parse_job *parser_submit(struct parser *parser, struct buffer *text,
                                struct parse_limits limits, parse_callback *parsed, void *context);

/* The same for a body that is not JSON, of which `convert` makes a value. */
typedef json_t *parse_converter(const char *bytes, size_t length, struct problem *problem);
struct parse_job *parser_convert(struct parser *parser, struct buffer *bytes,
                                 parse_converter *convert, parse_callback *parsed, void *context);

/* The job, which may be NULL, never calls back. */
void parse_job_cancel(struct parse_job *job);

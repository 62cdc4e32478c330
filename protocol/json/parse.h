#pragma once

#include <jansson.h>

#include "protocol/base/problem.h"

enum {
    /* Twice what a request may have, so that a document still parses inside any envelope. */
    PARSE_MAX_DEPTH = 128
};

/* A parsed value can take 80 times the memory of its text, so a limit on bytes is not enough. */
struct parse_limits {
    int depth;
    size_t values;
};

/* Parses JSON in UTF-8, UTF-16 or UTF-32, with or without a byte order mark. Every number becomes a
 * real. The caller owns the result; NULL is a problem. */
json_t *parse_json(const char *text, size_t length, struct problem *problem);

/* The same for a stranger's text. What passes the limits is refused before any of it is built. */
json_t *parse_json_within(const char *text, size_t length, struct parse_limits limits,
                          struct problem *problem);

/* Roughly the most that parsing the text allocates. jansson can crash if an allocation fails. */
size_t parse_memory_needed(const char *text, size_t length, struct parse_limits limits);

#pragma once

#include <jansson.h>

#include "protocol/base/problem.h"

enum {
    PARSE_MAX_DEPTH = 64
};

/* Where the text stops being JSON, counting from 1. Zero if the fault has no one place. */
struct text_position {
    int line;
    int column;
};

/* Parses JSON in UTF-8, UTF-16 or UTF-32, with or without a byte order mark. Every number becomes a
 * real. The caller owns the result; NULL is a problem. `position` may be NULL. */
json_t *parse_json(const char *text, size_t length, struct text_position *position,
                   struct problem *problem);

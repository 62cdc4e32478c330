/* A token file: lines of "ROLE TOKEN", and comments that start with #. */
#pragma once

#include <stddef.h>

#include "protocol/base/problem.h"

enum {
    MAX_TOKEN_LENGTH = 256
};

/* Before "visit", it makes the line a comment to release 0.1.0, which has no such role. */
#define TOKEN_NEW_ROLE_PREFIX "#!"

enum token_role {
    TOKEN_VIEW,
    TOKEN_VISIT,
    TOKEN_CONTROL
};

struct token_line {
    enum token_role role;
    char token[MAX_TOKEN_LENGTH + 1];
};

struct token_file {
    struct token_line *lines;
    size_t count;
};

/* Takes UTF-8, UTF-16 or UTF-32. The problem names the first bad line, but not its text. Even then
 * `file` has every token that could be read, so always finish it. */
bool token_file_parse(struct token_file *file, const char *text, size_t length,
                      struct problem *problem);
void token_file_finish(struct token_file *file);

/* The first token of a role, or NULL. */
const char *token_file_first(const struct token_file *file, enum token_role role);

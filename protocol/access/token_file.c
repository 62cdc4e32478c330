#include "protocol/access/token_file.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/json/read.h"
#include "protocol/json/utf8.h"

/* Returns what is wrong with the line, or NULL. */
static const char *add_line(struct token_file *file, char *line) {
    /* What a browser accepts in the name of a WebSocket subprotocol, less what a link escapes. */
    static const char allowed[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~";
    static const char *const roles[] = {
        [TOKEN_VIEW] = "view", [TOKEN_VISIT] = "visit", [TOKEN_CONTROL] = "control", NULL};
    static const char malformed[] = "expected \"view TOKEN\", \"visit TOKEN\" or \"control TOKEN\"";
    char *rest;
    const char *word = strtok_r(line, " \t", &rest);
    if (word && strcmp(word, TOKEN_NEW_ROLE_PREFIX "visit") == 0) {
        word = roles[TOKEN_VISIT];
    }
    if (!word || *word == '#') {
        return NULL;
    }
    const char *token = strtok_r(NULL, " \t", &rest);
    int role = choice_index(roles, word);
    if (role < 0 || !token) {
        return malformed;
    }
    size_t length = strlen(token);
    if (length > MAX_TOKEN_LENGTH || strspn(token, allowed) != length) {
        return "a token is up to 256 letters, digits and - . _ ~, since a browser cannot send "
               "others";
    }
    for (size_t i = 0; i < file->count; i++) {
        if ((int)file->lines[i].role != role && strcmp(file->lines[i].token, token) == 0) {
            return "the same token is given for two roles";
        }
    }
    file->lines = must_resize(file->lines, (file->count + 1) * sizeof *file->lines);
    struct token_line *added = &file->lines[file->count++];
    added->role = (enum token_role)role;
    memcpy(added->token, token, length + 1);
    return strtok_r(NULL, " \t", &rest) ? malformed : NULL;
}

/* A line ends at LF, CR LF or CR. NULL after the last one. */
static char *next_line(char **lines) {
    if (!*lines) {
        return NULL;
    }
    const char *end = *lines + strcspn(*lines, "\r\n");
    bool ends_in_pair = end[0] == '\r' && end[1] == '\n';
    char *line = strsep(lines, "\r\n");
    if (ends_in_pair) {
        (*lines)++;
    }
    return line;
}

static bool add_lines(struct token_file *file, char *lines, struct problem *problem) {
    bool valid = true;
    int number = 1;
    for (char *line; (line = next_line(&lines)); number++) {
        const char *fault = add_line(file, line);
        if (fault && valid) {
            valid = problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "line %d: %s", number, fault);
        }
    }
    if (valid && file->count == 0) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "it has no line of \"view TOKEN\" or \"control TOKEN\"");
    }
    return valid;
}

bool token_file_parse(struct token_file *file, const char *text, size_t length,
                      struct problem *problem) {
    *file = (struct token_file){0};
    struct buffer converted = {0};
    struct buffer lines = {0};
    bool valid = utf8_from_any(&text, &length, &converted, problem);
    /* It would hide the lines after it. */
    if (valid && length > 0 && memchr(text, 0, length)) {
        valid = problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "it has a zero byte");
    }
    if (valid) {
        buffer_append(&lines, text, length);
        valid = add_lines(file, buffer_text(&lines), problem);
    }
    buffer_finish(&lines);
    buffer_finish(&converted);
    return valid;
}

void token_file_finish(struct token_file *file) {
    free(file->lines);
}

const char *token_file_first(const struct token_file *file, enum token_role role) {
    for (size_t i = 0; i < file->count; i++) {
        if (file->lines[i].role == role) {
            return file->lines[i].token;
        }
    }
    return NULL;
}

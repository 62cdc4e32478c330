#include "protocol/base/name.h"

#include <string.h>

static bool may_start_name(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
}

bool name_is_valid(const char *name) {
    if (!may_start_name(name[0])) {
        return false;
    }
    size_t length = 1;
    while (may_start_name(name[length]) || name[length] == '.' || name[length] == '-') {
        length++;
    }
    return name[length] == '\0' && length < NAME_SIZE;
}

bool name_check(const char *name, const char *field, struct problem *problem) {
    return name_is_valid(name) ||
           problem_set(problem, PROBLEM_INVALID_VALUE, field,
                       "\"%.80s\" is not a valid name: use 1 to 64 letters, digits, _ . and -, "
                       "with no . or - first, and put free text in label",
                       name);
}

void name_copy(char target[NAME_SIZE], const char *name) {
    size_t length = strnlen(name, NAME_SIZE - 1);
    memmove(target, name, length);
    target[length] = '\0';
}

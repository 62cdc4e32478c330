#include "protocol/base/problem.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const struct {
    int status;
    const char *code;
    const char *title;
} kinds[] = {
#define X(constant, status, code, title) [constant] = {status, code, title},
    PROBLEM_KINDS(X)
#undef X
};

/* Cutting a long text short is intended here, which the compiler cannot tell of snprintf. */
__attribute__((format(printf, 3, 4))) static void print_cut(char *text, size_t size,
                                                            const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
}

bool problem_set(struct problem *problem, enum problem_kind kind, const char *field,
                 const char *format, ...) {
    /* Built aside, since the arguments may point into the problem. */
    struct problem made = {.kind = kind};
    print_cut(made.field, sizeof made.field, "%s", field ? field : "");
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.detail, sizeof made.detail, format, arguments);
    va_end(arguments);
    *problem = made;
    return false;
}

bool problem_within(struct problem *problem, const char *format, ...) {
    char outer[sizeof problem->field];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(outer, sizeof outer, format, arguments);
    va_end(arguments);

    char field[sizeof problem->field];
    print_cut(field, sizeof field, "%s%s%s", outer, problem->field[0] ? "." : "", problem->field);
    return problem_set(problem, problem->kind, field, "%s: %s", outer, problem->detail);
}

enum {
    COMPARED_LENGTH = 40
};

static int smaller(int a, int b) {
    return a < b ? a : b;
}

/* The edits between two names, ignoring case; swapping neighbours counts as one. */
static int edit_distance(const char *a, const char *b) {
    int rows = (int)strnlen(a, COMPARED_LENGTH);
    int columns = (int)strnlen(b, COMPARED_LENGTH);
    int cost[COMPARED_LENGTH + 1][COMPARED_LENGTH + 1] = {{0}};
    for (int i = 0; i <= rows; i++) {
        for (int j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            bool same = tolower((unsigned char)a[i - 1]) == tolower((unsigned char)b[j - 1]);
            int best = smaller(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = smaller(best, cost[i - 1][j - 1] + !same);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                best = smaller(best, cost[i - 2][j - 2] + 1);
            }
            cost[i][j] = best;
        }
    }
    return cost[rows][columns];
}

bool problem_suggest(struct problem *problem, const char *given, const char *const *known) {
    const char *nearest = NULL;
    int nearest_distance = 0;
    for (; *known; known++) {
        int distance = edit_distance(given, *known);
        if (!nearest || distance < nearest_distance) {
            nearest = *known;
            nearest_distance = distance;
        }
    }
    if (!nearest) {
        return false;
    }
    bool is_close = nearest_distance * 2 <= (int)strlen(nearest);
    return problem_set(problem, problem->kind, problem->field,
                       is_close ? "%s; did you mean \"%s\"?" : "%s; the nearest known is \"%s\"",
                       problem->detail, nearest);
}

int problem_status(const struct problem *problem) {
    return kinds[problem->kind].status;
}

const char *problem_code(const struct problem *problem) {
    return kinds[problem->kind].code;
}

const char *problem_title(const struct problem *problem) {
    return kinds[problem->kind].title;
}

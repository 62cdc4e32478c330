#include "daemon/api/options.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"
#include "protocol/base/buffer.h"
#include "protocol/json/read.h"

enum {
    MAX_CLIENT_BYTES = 64
};

/* The names of an option's values stand in the order of its enum. */
#define CHOICES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* clang-format off */
#define OPTION_TABLE(X) \
    X(clip) X(depth) X(axes) X(order) X(aspect) X(fields) X(max_rate) \
    X(client) X(key) X(wait) X(after) X(stereo) X(displays) X(ahead) X(ticks)
/* clang-format on */

static bool parse_between(const char *value, const char *name, double lowest, double highest,
                          double *number, struct problem *problem) {
    char *end;
    *number = strtod(value, &end);
    return (end != value && !*end && *number >= lowest && *number <= highest) ||
           problem_set(problem, PROBLEM_INVALID_VALUE, name,
                       "%s must be a number from %g to %g, not \"%.40s\"", name, lowest, highest,
                       value);
}

static bool parse_either(const char *value, const char *name, const char *off, const char *on,
                         bool *flag, struct problem *problem) {
    int index = 0;
    bool known = choice_parse(CHOICES(off, on), value, name, &index, problem);
    *flag = index == 1;
    return known;
}

static bool parse_list(const char *value, const char *name, const char **list,
                       struct problem *problem) {
    *list = value;
    return *value || problem_set(problem, PROBLEM_INVALID_VALUE, name,
                                 "%s needs one or more names, with commas between them", name);
}

static bool parse_clip(struct options *options, const char *value, struct problem *problem) {
    int index = 0;
    bool known = choice_parse(CHOICES("opengl", "direct3d", "metal", "webgpu", "vulkan"), value,
                              "clip", &index, problem);
    options->conventions.clip = index;
    return known;
}

static bool parse_depth(struct options *options, const char *value, struct problem *problem) {
    return parse_either(value, "depth", "normal", "reversed", &options->conventions.reversed_depth,
                        problem);
}

static bool parse_axes(struct options *options, const char *value, struct problem *problem) {
    int index = 0;
    bool known = choice_parse(CHOICES("y-up", "z-up", "y-up-left", "z-up-left"), value, "axes",
                              &index, problem);
    options->conventions.axes = index;
    return known;
}

static bool parse_order(struct options *options, const char *value, struct problem *problem) {
    return parse_either(value, "order", "column", "row", &options->conventions.row_major, problem);
}

static bool parse_aspect(struct options *options, const char *value, struct problem *problem) {
    return parse_between(value, "aspect", 1e-4, 1e4, &options->aspect, problem);
}

static bool parse_fields(struct options *options, const char *value, struct problem *problem) {
    return parse_list(value, "fields", &options->fields, problem);
}

static bool parse_max_rate(struct options *options, const char *value, struct problem *problem) {
    return parse_between(value, "max_rate", 1e-3, 1e6, &options->max_rate, problem);
}

static bool parse_ahead(struct options *options, const char *value, struct problem *problem) {
    return parse_between(value, "ahead", 0, 10, &options->ahead, problem);
}

static bool parse_ticks(struct options *options, const char *value, struct problem *problem) {
    return parse_either(value, "ticks", "false", "true", &options->ticks, problem);
}

static bool parse_client(struct options *options, const char *value, struct problem *problem) {
    options->client = *value ? value : NULL;
    return strlen(value) <= MAX_CLIENT_BYTES ||
           problem_set(problem, PROBLEM_INVALID_VALUE, "client", "client must be %d bytes or fewer",
                       MAX_CLIENT_BYTES);
}

static bool parse_key(struct options *options, const char *value, struct problem *problem) {
    (void)problem;
    options->key = value;
    return true;
}

static bool parse_wait(struct options *options, const char *value, struct problem *problem) {
    return parse_either(value, "wait", "false", "true", &options->wait, problem);
}

const char *const stereo_names[] = {"none", "left", "right", "both", NULL};

static bool parse_after(struct options *options, const char *value, struct problem *problem) {
    double id = 0;
    options->has_after = parse_between(value, "after", 0, 0x1p53, &id, problem);
    options->after = options->has_after ? (uint64_t)id : 0;
    return options->has_after;
}

static bool parse_stereo(struct options *options, const char *value, struct problem *problem) {
    int index = 0;
    bool known = choice_parse(stereo_names, value, "stereo", &index, problem);
    options->stereo = index;
    return known;
}

static bool parse_displays(struct options *options, const char *value, struct problem *problem) {
    return parse_list(value, "displays", &options->displays, problem);
}

#define X(name) #name,
const char *const option_names[] = {OPTION_TABLE(X) NULL};
#undef X

#define X(name) parse_##name,
static bool (*const option_parsers[])(struct options *, const char *,
                                      struct problem *) = {OPTION_TABLE(X)};
#undef X

static int hex_value(char digit) {
    return isdigit((unsigned char)digit) ? digit - '0' : tolower((unsigned char)digit) - 'a' + 10;
}

bool percent_decode(char *text, struct problem *problem) {
    char *decoded = text;
    for (; *text; text++) {
        if (*text != '%') {
            *decoded++ = *text;
            continue;
        }
        if (!isxdigit((unsigned char)text[1]) || !isxdigit((unsigned char)text[2]) ||
            (text[1] == '0' && text[2] == '0')) {
            return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                               "the URL has a bad escape, \"%.3s\"", text);
        }
        *decoded++ = (char)(hex_value(text[1]) * 16 + hex_value(text[2]));
        text += 2;
    }
    *decoded = '\0';
    return true;
}

static bool parse_pair(struct options *options, char *pair, unsigned *seen,
                       struct problem *problem) {
    /* HTML forms and URLSearchParams write a space as a plus. */
    for (char *plus = pair; (plus = strchr(plus, '+'));) {
        *plus = ' ';
    }
    char *value = strchrnul(pair, '=');
    if (*value) {
        *value++ = '\0';
    }
    if (!percent_decode(pair, problem) || !percent_decode(value, problem)) {
        return false;
    }
    int index = choice_index(option_names, pair);
    if (index < 0) {
        problem_set(problem, PROBLEM_UNKNOWN_OPTION, pair, "%.40s is not a known query option",
                    pair);
        return problem_suggest(problem, pair, option_names);
    }
    if (*seen & 1U << index) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, pair, "%s is given twice", pair);
    }
    *seen |= 1U << index;
    return option_parsers[index](options, value, problem);
}

bool options_parse(struct options *options, char *query, struct problem *problem) {
    unsigned seen = 0;
    for (char *pair; (pair = strsep(&query, "&"));) {
        if (*pair && !parse_pair(options, pair, &seen, problem)) {
            return false;
        }
    }
    return true;
}

char *url_without_key(const char *url) {
    struct buffer shown = {0};
    size_t length = strcspn(url, "?");
    buffer_append(&shown, url, length);
    for (const char *pair = url + length; *pair; pair += length) {
        length = 1 + strcspn(pair + 1, "&");
        char *name = must_format("%.*s", (int)strcspn(pair + 1, "=&"), pair + 1);
        if (percent_decode(name, &(struct problem){0}) && strcmp(name, "key") == 0) {
            buffer_printf(&shown, "%ckey=hidden", *pair);
        } else {
            buffer_append(&shown, pair, length);
        }
        free(name);
    }
    return buffer_take(&shown);
}

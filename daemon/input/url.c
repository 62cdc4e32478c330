#include "daemon/input/url.h"

#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/api/options.h"
#include "daemon/net/address.h"
#include "protocol/base/alloc.h"
#include "protocol/json/read.h"

enum {
    MAX_OPTIONS = 32
};

bool option_numbers(const char *text, char separator, size_t count, double *numbers) {
    for (size_t i = 0; i < count; i++) {
        char *end;
        numbers[i] = strtod(text, &end);
        if (end == text || !isfinite(numbers[i]) || *end != (i + 1 < count ? separator : '\0')) {
            return false;
        }
        text = end + 1;
    }
    return true;
}

bool option_refuse(struct problem *problem, const char *option, const char *expected,
                   const char *value) {
    return problem_set(problem, PROBLEM_INVALID_VALUE, option, "%s must be %s, not \"%s\"", option,
                       expected, value);
}

bool option_number(const char *name, char *value, void *field, struct problem *problem) {
    return option_numbers(value, ',', 1, field) || option_refuse(problem, name, "a number", value);
}

bool option_positive(const char *name, char *value, void *field, struct problem *problem) {
    return (option_numbers(value, ',', 1, field) && *(double *)field > 0) ||
           option_refuse(problem, name, "a number above 0", value);
}

bool option_vector(const char *name, char *value, void *field, struct problem *problem) {
    double numbers[3];
    if (!option_numbers(value, ',', 3, numbers)) {
        return option_refuse(problem, name, "three numbers, such as 0,1.5,-2", value);
    }
    *(struct vec3 *)field = vec3(numbers[0], numbers[1], numbers[2]);
    return true;
}

bool option_index(const char *name, char *value, void *field, struct problem *problem) {
    double index;
    if (!option_numbers(value, ',', 1, &index) || index < 0 || index > INT_MAX ||
        index != floor(index)) {
        return option_refuse(problem, name, "a whole number from 0 on", value);
    }
    *(int *)field = (int)index;
    return true;
}

static bool read_option(char *value, const char *protocol, const struct url_options *groups,
                        size_t count, struct problem *problem) {
    const char *name = strsep(&value, "=");
    const char *others[MAX_OPTIONS + 1] = {NULL};
    size_t other_count = 0;
    for (const struct url_options *group = groups; group < groups + count; group++) {
        for (const struct url_option *option = group->list; option && option->name; option++) {
            if (strcmp(option->name, name) != 0) {
                assert(other_count < MAX_OPTIONS);
                others[other_count++] = option->name;
            } else if (!value) {
                return problem_set(problem, PROBLEM_INVALID_VALUE, name, "%s needs a value", name);
            } else {
                void *field = (char *)group->settings + option->offset;
                return percent_decode(value, problem) && option->parse(name, value, field, problem);
            }
        }
    }
    problem_set(problem, PROBLEM_UNKNOWN_OPTION, name, "%s has no option \"%s\"", protocol, name);
    return problem_suggest(problem, name, others);
}

bool device_url_read_options(struct device_url *url, const char *protocol,
                             const struct url_options *groups, size_t count,
                             struct problem *problem) {
    for (char *option; (option = strsep(&url->query, "&"));) {
        if (*option && !read_option(option, protocol, groups, count, problem)) {
            return false;
        }
    }
    return true;
}

static bool parse_target(struct device_url *url, char *rest, struct problem *problem) {
    static const char things[] = "tracked/";
    url->target = must_copy_text(rest);
    const char *collection = strsep(&rest, "/");
    const char *name = strsep(&rest, "/");
    if (!name || !document_kind_parse(collection, &url->kind) ||
        (url->kind != DOCUMENT_CAMERA && url->kind != DOCUMENT_RIG)) {
        return true;
    }
    if (rest && (url->kind != DOCUMENT_RIG || strncmp(rest, things, strlen(things)) != 0)) {
        return true;
    }
    name_copy(url->name, name);
    if (!rest) {
        return name_check(name, NULL, problem);
    }
    name_copy(url->thing, rest + strlen(things));
    return name_check(name, NULL, problem) && name_check(rest + strlen(things), NULL, problem);
}

bool device_url_parse(struct device_url *url, const char *text, const char *const *protocols,
                      struct problem *problem) {
    static const char separator[] = "://";
    *url = (struct device_url){.pieces = must_copy_text(text)};
    char *end = strstr(url->pieces, separator);
    if (!end) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "expected PROTOCOL://HOST:PORT, such as osc://127.0.0.1:9000");
    }
    *end = '\0';
    url->query = end + strlen(separator);
    url->rest = must_copy_text(url->query + strcspn(url->query, "/?"));
    char *target = strsep(&url->query, "?");
    url->address = strsep(&target, "/");
    return choice_parse(protocols, url->pieces, "the protocol", &url->protocol, problem) &&
           address_check(url->address, problem) &&
           (!target || !*target || parse_target(url, target, problem));
}

void device_url_finish(struct device_url *url) {
    free(url->pieces);
    free(url->rest);
    free(url->target);
}

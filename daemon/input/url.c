#include "daemon/input/url.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/api/options.h"
#include "daemon/input/tracker.h"
#include "daemon/net/address.h"
#include "protocol/base/alloc.h"
#include "protocol/json/read.h"

enum {
    MAX_OPTIONS = 32
};

#define X(name) #name,
static const char *const protocols[] = {INPUT_DRIVERS(X) NULL};
#undef X
#define X(name) &name##_driver,
static const struct input_driver *const drivers[] = {INPUT_DRIVERS(X)};
#undef X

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

static bool parse_allow(struct input_url *url, char *value, struct problem *problem) {
    for (char *item; (item = strsep(&value, ","));) {
        if (!senders_add(&url->allowed, item, problem)) {
            return problem_within(problem, "allow");
        }
    }
    return true;
}

static bool parse_client(struct input_url *url, char *value, struct problem *problem) {
    name_copy(url->client, value);
    return name_is_valid(value) ||
           option_refuse(problem, "client", "a name of letters, digits, _ . and -", value);
}

static const struct input_option common_options[] = {
    {"allow", parse_allow},
    {"client", parse_client},
    {0},
};

static bool parse_option(struct input_url *url, char *value, struct problem *problem) {
    const char *name = strsep(&value, "=");
    const struct input_option *lists[] = {
        common_options, url->driver->is_tracker ? tracker_options : NULL, url->driver->options};
    const char *others[MAX_OPTIONS + 1] = {NULL};
    size_t other_count = 0;
    for (size_t i = 0; i < ARRAY_LENGTH(lists); i++) {
        for (const struct input_option *option = lists[i]; option && option->name; option++) {
            if (strcmp(option->name, name) != 0) {
                assert(other_count < MAX_OPTIONS);
                others[other_count++] = option->name;
            } else if (!value) {
                return problem_set(problem, PROBLEM_INVALID_VALUE, name, "%s needs a value", name);
            } else {
                return percent_decode(value, problem) && option->parse(url, value, problem);
            }
        }
    }
    problem_set(problem, PROBLEM_UNKNOWN_OPTION, name, "%s has no option \"%s\"", url->protocol,
                name);
    return problem_suggest(problem, name, others);
}

static bool parse_target(struct input_url *url, char *target, struct problem *problem) {
    if (!url->driver->is_tracker) {
        return !target || !*target ||
               problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "%s takes no target, since each message has its own address",
                           url->protocol);
    }
    const char *collection = strsep(&target, "/");
    if (!target || !document_kind_parse(collection, &url->kind) ||
        (url->kind != DOCUMENT_CAMERA && url->kind != DOCUMENT_RIG)) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "%s needs a target after the port: /cameras/NAME or /rigs/NAME",
                           url->protocol);
    }
    name_copy(url->name, target);
    return name_check(target, NULL, problem);
}

/* Cuts up `text`. */
static bool parse_parts(char *text, struct input_url *url, struct problem *problem) {
    char *query = text;
    char *target = strsep(&query, "?");
    const char *address = strsep(&target, "/");
    if (!address_parse(address, &url->address, problem) || !parse_target(url, target, problem)) {
        return false;
    }
    for (char *option; (option = strsep(&query, "&"));) {
        if (*option && !parse_option(url, option, problem)) {
            return false;
        }
    }
    return true;
}

bool input_url_parse(const char *text, struct input_url *url, struct problem *problem) {
    static const char separator[] = "://";
    const char *end = strstr(text, separator);
    if (!end) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "expected PROTOCOL://HOST:PORT, such as osc://127.0.0.1:9000");
    }
    const char *address = end + strlen(separator);
    *url = (struct input_url){
        .after_address = address + strcspn(address, "/?"),
        .mapping.scale = 1,
        .id = INPUT_ANY_ID,
    };
    char *copy = must_copy_text(text);
    copy[end - text] = '\0';
    int protocol = 0;
    bool parsed = choice_parse(protocols, copy, "the protocol", &protocol, problem);
    url->protocol = protocols[protocol];
    url->driver = drivers[protocol];
    name_copy(url->client, url->protocol);
    parsed = parsed && parse_parts(copy + (address - text), url, problem);
    free(copy);
    return parsed;
}

#include "daemon/api/target.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

struct span {
    size_t start;
    size_t length;
};

/* Where the variable parts of a pattern lie in a path. Length 0 for those that it lacks. */
struct captures {
    struct span name;
    struct span part;
    struct span tail;
};

/* Splitting comes before decoding, so that an escaped slash is never a separator. */
static bool matches(const char *pattern, const char *path, size_t length,
                    struct captures *captures) {
    size_t at = 0;
    *captures = (struct captures){0};
    for (; *pattern; pattern++) {
        if (*pattern == '*') {
            captures->tail = (struct span){at, length - at};
            return true;
        }
        if (*pattern == '{') {
            struct span *span = captures->name.length ? &captures->part : &captures->name;
            *span = (struct span){at, strcspn(path + at, "/?")};
            if (span->length == 0) {
                return false;
            }
            at += span->length;
            pattern = strchr(pattern, '}');
        } else if (at == length || *pattern != path[at++]) {
            return false;
        }
    }
    return at == length || (at + 1 == length && path[at] == '/');
}

void target_list_methods(const char *url, struct buffer *methods) {
    struct captures captures;
    const char *separator = "";
    for (const struct route *route = routes; route->pattern; route++) {
        if (matches(route->pattern, url, strcspn(url, "?"), &captures)) {
            buffer_printf(methods, "%s%s", separator, method_names[route->method]);
            separator = ", ";
        }
    }
}

static bool refuse_route(enum method method, const char *url, struct problem *problem) {
    int shown = (int)strnlen(url, 120);
    shown = (int)strcspn(url, "?") < shown ? (int)strcspn(url, "?") : shown;
    struct buffer methods = {0};
    target_list_methods(url, &methods);
    if (methods.length > 0) {
        problem_set(problem, PROBLEM_METHOD, NULL, "%.*s takes %s, not %s", shown, url,
                    buffer_text(&methods), method_names[method]);
    } else {
        problem_set(problem, PROBLEM_NOT_FOUND, NULL, "there is no route %.*s; %s", shown, url,
                    strncmp(url, "/v1/", 4) == 0 ? "/v1/openapi.json lists them"
                                                 : "the API's paths start with /v1/");
    }
    buffer_finish(&methods);
    return false;
}

static bool cut_out(char *path, struct span span, const char **text, struct problem *problem) {
    if (span.length == 0) {
        return true;
    }
    path[span.start + span.length] = '\0';
    *text = path + span.start;
    return percent_decode(path + span.start, problem);
}

static bool check_name(const struct route *route, const char *name, const char *field,
                       struct problem *problem) {
    if (!*name || name_check(name, field, problem)) {
        return true;
    }
    /* Only a PUT would make something of that name. For the rest it is just not there. */
    if (route->method != METHOD_PUT) {
        problem->kind = PROBLEM_NOT_FOUND;
    }
    return false;
}

static bool check_fields(const struct route *route, const char *fields, struct problem *problem) {
    static const char *const always[] = {"rev", "time", NULL};
    if (!route->fields) {
        return problem_set(problem, PROBLEM_UNKNOWN_OPTION, "fields",
                           "fields is not an option of %s %s", method_names[route->method],
                           route->pattern);
    }
    char *copy = must_copy_text(fields);
    char *rest = copy;
    const char *field;
    do {
        field = strsep(&rest, ",");
    } while (field &&
             (choice_index(route->fields, field) >= 0 || choice_index(always, field) >= 0));
    bool all_known = !field;
    if (field) {
        problem_set(problem, PROBLEM_UNKNOWN_FIELD, "fields",
                    "fields names \"%.40s\", which is not a known field", field);
        problem_suggest(problem, field, route->fields);
    }
    free(copy);
    return all_known;
}

static bool check_options(const struct target *target, struct problem *problem) {
    const struct options *options = &target->options;
    if (!(target->route->flags & ROUTE_VIEWS) && (options->stereo || options->displays)) {
        const char *name = options->stereo ? "stereo" : "displays";
        return problem_set(problem, PROBLEM_UNKNOWN_OPTION, name,
                           "%s is an option only of a rig's views", name);
    }
    if (options->has_after && !(target->route->flags & ROUTE_EVENTS)) {
        return problem_set(problem, PROBLEM_UNKNOWN_OPTION, "after",
                           "after is an option only for reading events");
    }
    if (!(target->route->flags & ROUTE_AHEAD) && (options->ahead > 0 || options->ticks)) {
        const char *name = options->ahead > 0 ? "ahead" : "ticks";
        return problem_set(problem, PROBLEM_UNKNOWN_OPTION, name,
                           "%s is an option only of a camera or of one display's view", name);
    }
    if (options->ahead > 0 && options->max_rate > 0) {
        return problem_set(problem, PROBLEM_CONTRADICTION, "ahead",
                           "ahead disagrees with max_rate; leave one of them out");
    }
    return !options->fields || check_fields(target->route, options->fields, problem);
}

bool target_parse(struct target *target, enum method method, const char *url,
                  const struct options *inherited, struct problem *problem) {
    *target = (struct target){.name = "", .part = "", .tail = ""};
    if (strnlen(url, TARGET_MAX_URL + 1) > TARGET_MAX_URL) {
        return problem_set(problem, PROBLEM_TOO_LARGE, NULL, "the URL is longer than %d bytes",
                           TARGET_MAX_URL);
    }
    size_t path_length = strcspn(url, "?");
    struct captures captures;
    const struct route *route = routes;
    while (route->pattern &&
           !(route->method == method && matches(route->pattern, url, path_length, &captures))) {
        route++;
    }
    if (!route->pattern) {
        return refuse_route(method, url, problem);
    }
    target->route = route;
    if (inherited) {
        target->options = *inherited;
    }

    char *decoded = target->decoded = must_copy_text(url);
    bool has_query = url[path_length] == '?' && !(route->flags & ROUTE_FILE);
    return cut_out(decoded, captures.name, &target->name, problem) &&
           cut_out(decoded, captures.part, &target->part, problem) &&
           cut_out(decoded, captures.tail, &target->tail, problem) &&
           check_name(route, target->name, "name", problem) &&
           check_name(route, target->part, "display", problem) &&
           (!has_query || options_parse(&target->options, decoded + path_length + 1, problem)) &&
           check_options(target, problem);
}

void target_finish(struct target *target) {
    free(target->decoded);
    target->decoded = NULL;
}

#include "daemon/input/url.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/api/options.h"
#include "daemon/input/freed.h"
#include "daemon/net/address.h"
#include "protocol/base/alloc.h"
#include "protocol/json/read.h"

const char *const input_protocol_names[] = {"osc", "freed", "opentrack", NULL};

static const char *const axis_names[] = {"x", "y", "z", "yaw", "pitch", "roll", NULL};

/* Takes finite numbers with `separator` between them, and nothing else. */
static bool parse_numbers(const char *text, char separator, size_t count, double *numbers) {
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

static bool refuse(struct problem *problem, const char *option, const char *expected,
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
           refuse(problem, "client", "a name of letters, digits, _ . and -", value);
}

static bool parse_scale(struct input_url *url, char *value, struct problem *problem) {
    return (parse_numbers(value, ',', 1, &url->mapping.scale) && url->mapping.scale > 0) ||
           refuse(problem, "scale", "a number above 0", value);
}

static bool parse_offset(struct input_url *url, char *value, struct problem *problem) {
    return parse_numbers(value, ',', 3, url->mapping.offset) ||
           refuse(problem, "offset", "three numbers, such as 0,1.5,-2", value);
}

static bool parse_heading(struct input_url *url, char *value, struct problem *problem) {
    return parse_numbers(value, ',', 1, &url->mapping.heading) ||
           refuse(problem, "heading", "a number of degrees", value);
}

static bool parse_invert(struct input_url *url, char *value, struct problem *problem) {
    for (char *item; (item = strsep(&value, ","));) {
        int axis = 0;
        if (!choice_parse(axis_names, item, "invert", &axis, problem)) {
            return false;
        }
        url->mapping.inverted[axis] = true;
    }
    return true;
}

static bool parse_id(struct input_url *url, char *value, struct problem *problem) {
    double id = 0;
    if (!parse_numbers(value, ',', 1, &id) || id < 0 || id > UINT8_MAX || id != floor(id)) {
        return refuse(problem, "id", "a whole number from 0 to 255", value);
    }
    url->freed_id = (int)id;
    return true;
}

static bool parse_zoom(struct input_url *url, char *value, struct problem *problem) {
    struct tracker_mapping *mapping = &url->mapping;
    for (char *item; (item = strsep(&value, ","));) {
        double pair[2];
        size_t count = mapping->zoom_count;
        if (!parse_numbers(item, ':', 2, pair) || pair[1] <= 0 || pair[1] >= 180) {
            return refuse(problem, "zoom", "RAW:FOVY pairs with a fovy between 0 and 180", item);
        }
        if (count > 0 && pair[0] <= mapping->zoom[count - 1].raw) {
            return refuse(problem, "zoom", "in the order of rising raw values", item);
        }
        if (count == MAX_ZOOM_POINTS) {
            return problem_set(problem, PROBLEM_LIMIT, "zoom", "zoom takes at most %d pairs",
                               MAX_ZOOM_POINTS);
        }
        mapping->zoom[mapping->zoom_count++] = (struct zoom_point){pair[0], pair[1]};
    }
    return url->kind == DOCUMENT_CAMERA ||
           problem_set(problem, PROBLEM_INVALID_VALUE, "zoom",
                       "zoom needs a camera as its target: a rig's head has no lens");
}

enum {
    FOR_FREED = 1 << INPUT_FREED,
    FOR_TRACKERS = FOR_FREED | 1 << INPUT_OPENTRACK,
    FOR_ALL = FOR_TRACKERS | 1 << INPUT_OSC,
};

static const struct {
    const char *name;
    unsigned protocols;
    bool (*parse)(struct input_url *url, char *value, struct problem *problem);
} known_options[] = {
    {"allow", FOR_ALL, parse_allow},
    {"client", FOR_ALL, parse_client},
    {"scale", FOR_TRACKERS, parse_scale},
    {"offset", FOR_TRACKERS, parse_offset},
    {"heading", FOR_TRACKERS, parse_heading},
    {"invert", FOR_TRACKERS, parse_invert},
    {"id", FOR_FREED, parse_id},
    {"zoom", FOR_FREED, parse_zoom},
};

static bool parse_option(struct input_url *url, char *option, struct problem *problem) {
    const char *name = strsep(&option, "=");
    const char *others[ARRAY_LENGTH(known_options) + 1] = {NULL};
    size_t other_count = 0;
    for (size_t i = 0; i < ARRAY_LENGTH(known_options); i++) {
        if (!(known_options[i].protocols & 1U << url->protocol)) {
            continue;
        }
        if (strcmp(known_options[i].name, name) != 0) {
            others[other_count++] = known_options[i].name;
        } else if (!option) {
            return problem_set(problem, PROBLEM_INVALID_VALUE, name, "%s needs a value", name);
        } else {
            return percent_decode(option, problem) && known_options[i].parse(url, option, problem);
        }
    }
    problem_set(problem, PROBLEM_UNKNOWN_OPTION, name, "%s has no option \"%s\"",
                input_protocol_names[url->protocol], name);
    return problem_suggest(problem, name, others);
}

static bool parse_target(struct input_url *url, char *target, struct problem *problem) {
    if (url->protocol == INPUT_OSC) {
        return !target || !*target ||
               problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "osc takes no target, since each message has its own address");
    }
    const char *collection = strsep(&target, "/");
    if (!target || !document_kind_parse(collection, &url->kind) ||
        (url->kind != DOCUMENT_CAMERA && url->kind != DOCUMENT_RIG)) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "%s needs a target after the port: /cameras/NAME or /rigs/NAME",
                           input_protocol_names[url->protocol]);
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
        .freed_id = FREED_ANY_CAMERA,
    };
    char *copy = must_copy_text(text);
    copy[end - text] = '\0';
    int protocol = 0;
    bool parsed = choice_parse(input_protocol_names, copy, "the protocol", &protocol, problem);
    url->protocol = protocol;
    name_copy(url->client, input_protocol_names[protocol]);
    parsed = parsed && parse_parts(copy + (address - text), url, problem);
    free(copy);
    return parsed;
}

#include "daemon/input/osc_address.h"

#include <ctype.h>
#include <stdlib.h>

#include "daemon/input/url.h"
#include "protocol/base/alloc.h"

enum {
    MAX_ADDRESS_LENGTH = 255,
    MAX_FIELDS = 8,
};

struct osc_route {
    const char *pattern; /* the route, with * for a name */
    enum method method;
    const char *only_for; /* the row counts only if this field follows */
    /* The field that is meant unless one of `own_fields` follows. */
    const char *implied;
    const char *const *own_fields;
    bool is_button;      /* it needs no field */
    bool is_verb;        /* its last part stands for the method, and is no part of the URL */
    bool is_data;        /* it counts only if a field follows, and text stays text */
    const char *refusal; /* why it cannot be used */
};

#define FIELDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The first row that fits counts. */
static const struct osc_route osc_routes[] = {
    {"/cameras/*/lock", .refusal = "cannot be used: OSC has no reply for the key"},
    {"/cameras/*/move", .method = METHOD_POST},
    {"/cameras/*/drive", .method = METHOD_POST},
    {"/cameras/*/play", .method = METHOD_POST, .implied = "path",
     .own_fields = FIELDS("path", "at", "rate", "transition")},
    {"/cameras/*/stop", .method = METHOD_POST, .is_button = true},
    {"/cameras/*/record/stop", .method = METHOD_DELETE, .is_button = true, .is_verb = true},
    {"/cameras/*/record", .method = METHOD_POST, .implied = "path", .own_fields = FIELDS("path")},
    {"/cameras/*/data", .method = METHOD_PATCH, .is_data = true},
    {"/cameras/*/clock", .method = METHOD_PATCH},
    {"/cameras/*/events", .method = METHOD_POST, .implied = "name", .own_fields = FIELDS(NULL)},
    {"/cameras/*", .method = METHOD_PATCH},
    {"/rigs/*", .method = METHOD_PATCH},
    {"/presets/*", .method = METHOD_PUT, .only_for = "from"},
    {"/presets/*", .method = METHOD_PATCH},
    {"/paths/*", .method = METHOD_PATCH},
};

/* Many control surfaces can send only numbers, or only text. A field with no row takes numbers. */
enum field_trait {
    SWITCH = 1 << 0,            /* 0 and 1 are false and true */
    NAME = 1 << 1,              /* 3 is "3"; and a button can have the name in its address */
    RECALL = 1 << 2,            /* a second argument is the seconds of a transition */
    FREE = 1 << 3,              /* in it, text stays text */
    LIST = 1 << 4,              /* one argument makes an array too */
    EVENT = 1 << 5,             /* a second argument is its data */
    SWITCHES = SWITCH | 1 << 6, /* and so are its members, whatever their names */
};

static const struct {
    const char *name;
    unsigned traits;
} field_traits[] = {
    {"cut", SWITCH},         {"loop", SWITCH},
    {"even_speed", SWITCH},  {"pattern", SWITCH},
    {"overlay", SWITCH},     {"buttons", SWITCH | LIST},
    {"analog", LIST},        {"preset", NAME | RECALL},
    {"view", NAME | RECALL}, {"path", NAME},
    {"camera", NAME},        {"from", NAME},
    {"label", FREE},         {"data", FREE},
    {"name", NAME | EVENT},  {"playing", SWITCH},
    {"blackout", SWITCHES},  {"identify", SWITCHES},
    {"follow_path", SWITCH}, {"visitors", SWITCH},
    {"idle", SWITCH},
};

static unsigned traits_of(const char *field) {
    for (size_t i = 0; i < ARRAY_LENGTH(field_traits); i++) {
        if (strcmp(field_traits[i].name, field) == 0) {
            return field_traits[i].traits;
        }
    }
    return 0;
}

static bool refuse(struct problem *problem, const char *address, const char *reason) {
    return problem_set(problem, PROBLEM_NOT_FOUND, NULL, "%s %s", address, reason);
}

/* The length of a slash and what follows it, up to the next one. */
static size_t part_length(const char *text) {
    return *text ? 1 + strcspn(text + 1, "/") : 0;
}

static bool parts_match(const char *a, const char *b) {
    return part_length(a) == part_length(b) && memcmp(a, b, part_length(a)) == 0;
}

bool osc_address_is_foreign(const char *address) {
    for (size_t i = 0; i < ARRAY_LENGTH(osc_routes); i++) {
        if (parts_match(osc_routes[i].pattern, address)) {
            return false;
        }
    }
    return true;
}

/* This keeps a query out of the URL that it becomes, and control characters out of the log. */
bool osc_address_check(const char *address, struct problem *problem) {
    for (int i = 0; address[i]; i++) {
        if (i == MAX_ADDRESS_LENGTH) {
            return problem_set(problem, PROBLEM_LIMIT, NULL, "the address is too long");
        }
        if (!isalnum((unsigned char)address[i]) && !strchr("/_.-", address[i])) {
            return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                               "the address that starts %.*s has a character that no name has; "
                               "patterns are not supported",
                               i, address);
        }
    }
    return true;
}

/* How much of the address is the route, or 0 if the row does not fit. */
static int route_length(const struct osc_route *route, const char *address) {
    const char *rest = address;
    for (const char *part = route->pattern; *part; part += part_length(part)) {
        if (part[1] == '*' ? part_length(rest) < 2 : !parts_match(part, rest)) {
            return 0;
        }
        rest += part_length(rest);
    }
    const char *field = route->only_for;
    bool fits = !field || (part_length(rest) == 1 + strlen(field) &&
                           strncmp(rest + 1, field, strlen(field)) == 0);
    return fits && (*rest || !route->is_data) ? (int)(rest - address) : 0;
}

static bool is_zero(const json_t *value) {
    double number;
    if (json_is_string(value)) {
        return option_numbers(json_string_value(value), ',', 1, &number) && number == 0;
    }
    return json_is_false(value) || (json_is_number(value) && json_number_value(value) == 0);
}

/* Some versions of Companion send the quotes that were typed around a name. */
static json_t *unquoted(const char *text) {
    size_t length = strlen(text);
    bool is_quoted = length >= 2 && text[0] == '"' && text[length - 1] == '"';
    return must_exist(is_quoted ? json_stringn(text + 1, length - 2) : json_string(text));
}

/* A new reference. */
static json_t *coerce(unsigned traits, json_t *value) {
    if (json_is_array(value)) {
        json_t *items = must_exist(json_array());
        for (size_t i = 0; i < json_array_size(value); i++) {
            unsigned kept = traits & LIST ? traits : traits & FREE;
            json_array_append_new(items, coerce(kept, json_array_get(value, i)));
        }
        return items;
    }
    const char *text = json_string_value(value);
    double number = json_number_value(value);
    if (text && traits & FREE) {
        return json_incref(value);
    }
    if (text && traits & NAME) {
        return unquoted(text);
    }
    if (text ? !option_numbers(text, ',', 1, &number) : !json_is_number(value)) {
        return json_incref(value);
    }
    if (traits & SWITCH) {
        return json_boolean(number != 0);
    }
    return must_exist(traits & NAME ? json_sprintf("%.15g", number) : json_real(number));
}

/* `fields` run from the body's top down, and end with NULL. */
static json_t *make_body(const char *const *fields, unsigned outer_traits, json_t *arguments) {
    json_t *body = must_exist(json_object());
    unsigned traits = traits_of(fields[0]) | (outer_traits & FREE);
    if ((outer_traits & SWITCHES) == SWITCHES) {
        traits = SWITCH;
    }
    size_t count = json_array_size(arguments);
    if (fields[1]) {
        json_object_set_new(body, fields[0], make_body(fields + 1, traits, arguments));
    } else if (count == 2 && traits & EVENT) {
        json_object_set_new(body, fields[0], coerce(traits, json_array_get(arguments, 0)));
        json_object_set_new(body, "data", coerce(FREE, json_array_get(arguments, 1)));
    } else if ((count == 1 && !(traits & LIST)) || (count == 2 && traits & RECALL)) {
        json_object_set_new(body, fields[0], coerce(traits, json_array_get(arguments, 0)));
        if (count == 2) {
            json_object_set_new(body, "transition", coerce(0, json_array_get(arguments, 1)));
        }
    } else {
        json_object_set_new(body, fields[0], coerce(traits, arguments));
    }
    return body;
}

/* The name takes the place of the button's 1. */
static json_t *make_button_body(const char *field, const char *name, json_t *arguments) {
    json_t *named = must_exist(json_copy(arguments));
    json_array_remove(named, 0);
    json_array_insert_new(named, 0, json_string(name));
    json_t *body = make_body(FIELDS(field), 0, named);
    json_decref(named);
    return body;
}

/* Leaves the body NULL for a button that is let go. */
static bool read_body(const struct osc_route *route, const char *address, const char *const *fields,
                      json_t *arguments, json_t **body, struct problem *problem) {
    bool has_name =
        !route->is_data && fields[0] && traits_of(fields[0]) & NAME && fields[1] && !fields[2];
    if (has_name || (!fields[0] && route->is_button)) {
        if (!is_zero(json_array_get(arguments, 0))) {
            *body = has_name ? make_button_body(fields[0], fields[1], arguments)
                             : must_exist(json_object());
        }
        return true;
    }
    if (!fields[0]) {
        return refuse(problem, address, "needs a field after it, such as /yaw or /move/orbit");
    }
    if (json_array_size(arguments) == 0) {
        return problem_set(problem, PROBLEM_MISSING_FIELD, NULL, "%s needs an argument", address);
    }
    *body = make_body(fields, route->is_data ? FREE : 0, arguments);
    return true;
}

bool osc_address_translate(const char *address, json_t *arguments, struct input_write *request,
                           struct problem *problem) {
    const struct osc_route *route = osc_routes;
    int length;
    while (!(length = route_length(route, address))) {
        if (++route == osc_routes + ARRAY_LENGTH(osc_routes)) {
            return refuse(problem, address,
                          "is not an address like /cameras/NAME/FIELD or /rigs/NAME/FIELD");
        }
    }
    if (route->refusal) {
        return refuse(problem, address, route->refusal);
    }

    char text[MAX_ADDRESS_LENGTH + 1];
    memcpy(text, address + length, strlen(address + length) + 1);
    const char *parts[MAX_FIELDS + 2] = {route->implied};
    const char **fields = parts + 1;
    char *next = *text ? text + 1 : NULL;
    for (size_t count = 0; next; count++) {
        if (count == MAX_FIELDS) {
            return refuse(problem, address, "has too many parts");
        }
        fields[count] = strsep(&next, "/");
    }
    if (route->implied && (!fields[0] || choice_index(route->own_fields, fields[0]) < 0)) {
        fields = parts;
    }

    if (json_array_size(arguments) == 1 && json_is_array(json_array_get(arguments, 0))) {
        arguments = json_array_get(arguments, 0);
    }
    if (!read_body(route, address, fields, arguments, &request->body, problem)) {
        return false;
    }
    if (request->body) {
        request->method = route->method;
        request->url = must_format("/v1%.*s", length, address);
        if (route->is_verb) {
            *strrchr(request->url, '/') = '\0';
        }
    }
    return true;
}

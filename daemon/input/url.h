/* What `--input` and `--output` are given: PROTOCOL://HOST:PORT/TARGET?OPTIONS */
#pragma once

#include "daemon/model/document.h"

struct device_url {
    int protocol;        /* its place in the list that was given */
    const char *address; /* HOST:PORT, which is well formed but has not been looked up */
    char *rest;          /* what follows the address, as it was given */
    /* "cameras/NAME", "rigs/NAME" or "rigs/NAME/tracked/THING"; NULL if there is none. */
    char *target;
    enum document_kind kind;
    char name[NAME_SIZE];
    char thing[NAME_SIZE];

    char *pieces;
    char *query;
};

/* Reads all but the options. A target of any other shape is kept as text, and leaves `name` empty.
 * Finish the URL whether or not this succeeds. */
bool device_url_parse(struct device_url *url, const char *text, const char *const *protocols,
                      struct problem *problem);
void device_url_finish(struct device_url *url);

/* Reads one option into `field`. `value` is decoded, and may be cut up. */
typedef bool url_option_parser(const char *name, char *value, void *field, struct problem *problem);

struct url_option {
    const char *name;
    url_option_parser *parse;
    size_t offset; /* of its field, in the settings of its list */
};

struct url_options {
    const struct url_option *list; /* ended by one without a name; or NULL */
    void *settings;
};

/* Call it once. `protocol` is the name to use in a problem. */
bool device_url_read_options(struct device_url *url, const char *protocol,
                             const struct url_options *groups, size_t count,
                             struct problem *problem);

/* Into a double, a double above 0, a struct vec3, and an int from 0 on. */
url_option_parser option_number, option_positive, option_vector, option_index;

/* Takes `count` finite numbers with `separator` between them, and nothing else. */
bool option_numbers(const char *text, char separator, size_t count, double *numbers);

/* "OPTION must be EXPECTED, not VALUE". Returns false. */
bool option_refuse(struct problem *problem, const char *option, const char *expected,
                   const char *value);

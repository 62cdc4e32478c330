#include "daemon/input/osc_packet.h"

#include <ctype.h>
#include <endian.h>
#include <float.h>
#include <lo/lo.h>
#include <math.h>
#include <string.h>

#include "protocol/base/alloc.h"

enum {
    ALIGNMENT = 4,
    BUNDLE_HEADER_SIZE = 16, /* the mark and a time tag */
    MAX_BUNDLE_DEPTH = 8,
    MAX_ADDRESS_LENGTH = 255,
    MAX_ARGUMENTS = 64,
};

static const char bundle_mark[] = "#bundle";
static const char known_types[] = "ihfdsSTFN";

struct walk {
    osc_visitor *visit;
    void *context;
    struct problem *problem;
};

static bool malformed(struct problem *problem, const char *reason) {
    return problem_set(problem, PROBLEM_BAD_REQUEST, NULL, "the packet is not OSC: %s", reason);
}

/* The double that the sender most likely meant: 0.1, not 0.10000000149011612. */
static double widen(float value) {
    double scale = 1;
    for (int decimals = 0; decimals <= DBL_DIG; decimals++) {
        double rounded = rint(value * scale) / scale;
        if ((float)rounded == value) {
            return rounded;
        }
        scale *= 10;
    }
    return value;
}

/* NULL for NaN, infinity and text that is not UTF-8. */
static json_t *argument_to_json(char type, const void *argument) {
    if (type == LO_STRING || type == LO_SYMBOL) {
        return json_string(argument);
    }
    if (!lo_is_numerical_type(type)) {
        return type == LO_NIL ? json_null() : json_boolean(type == LO_TRUE);
    }
    /* A copy, since OSC aligns values of eight bytes to only four. */
    lo_arg number;
    memcpy(&number, argument, lo_arg_size(type, (void *)argument));
    return json_real(type == LO_FLOAT ? widen(number.f) : (double)lo_hires_val(type, &number));
}

static bool read_arguments(const char *address, lo_message message, json_t *arguments,
                           struct problem *problem) {
    const char *types = lo_message_get_types(message);
    lo_arg **values = lo_message_get_argv(message);
    for (int i = 0; types[i]; i++) {
        if (json_array_append_new(arguments, argument_to_json(types[i], values[i])) != 0) {
            return problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "%s: argument %d is %s",
                               address, i + 1,
                               lo_is_string_type(types[i]) ? "not UTF-8" : "NaN or infinite");
        }
    }
    return true;
}

/* This also keeps a query out of the URL that it becomes, and control characters out of the log. */
static bool check_address(const char *address, size_t length, struct problem *problem) {
    size_t end = strnlen(address, length);
    if (end == length || end > MAX_ADDRESS_LENGTH) {
        return malformed(problem, "its address has no end, or is too long");
    }
    for (size_t i = 0; i < end; i++) {
        if (!isalnum((unsigned char)address[i]) && !strchr("/_.-", address[i])) {
            return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                               "the address that starts %.*s has a character that no name has; "
                               "patterns are not supported",
                               (int)i, address);
        }
    }
    return true;
}

/* Comes before liblo sees the message, which would trust the size that a blob claims. */
static bool check_types(const char *address, size_t length, struct problem *problem) {
    size_t start = (strlen(address) / ALIGNMENT + 1) * ALIGNMENT;
    const char *types = address + start;
    if (start >= length || types[0] != ',' || !memchr(types, '\0', length - start)) {
        return malformed(problem, "it has no type tags");
    }
    size_t count = strspn(++types, known_types);
    if (types[count]) {
        return problem_set(problem, PROBLEM_WRONG_TYPE, NULL,
                           "%s: the type tag '%c' is not one of %s", address,
                           isgraph((unsigned char)types[count]) ? types[count] : '?', known_types);
    }
    return count <= MAX_ARGUMENTS ||
           problem_set(problem, PROBLEM_LIMIT, NULL, "%s has %zu arguments; the limit is %d",
                       address, count, MAX_ARGUMENTS);
}

static bool walk_message(const struct walk *walk, const uint8_t *bytes, size_t length) {
    const char *address = (const char *)bytes;
    if (!check_address(address, length, walk->problem) ||
        !check_types(address, length, walk->problem)) {
        return false;
    }
    lo_message message = lo_message_deserialise((void *)bytes, length, NULL);
    if (!message) {
        return problem_set(walk->problem, PROBLEM_BAD_REQUEST, NULL,
                           "%s: the arguments do not match the type tags", address);
    }
    json_t *arguments = must_exist(json_array());
    bool accepted = read_arguments(address, message, arguments, walk->problem) &&
                    walk->visit(walk->context, address, arguments, walk->problem);
    json_decref(arguments);
    lo_message_free(message);
    return accepted;
}

static bool walk_packet(const struct walk *walk, const uint8_t *bytes, size_t length, int depth) {
    if (length == 0 || length % ALIGNMENT != 0) {
        return malformed(walk->problem, "its length is not a multiple of 4 bytes");
    }
    if (bytes[0] == '/') {
        return walk_message(walk, bytes, length);
    }
    if (length < BUNDLE_HEADER_SIZE || memcmp(bytes, bundle_mark, sizeof bundle_mark) != 0) {
        return malformed(walk->problem, "it starts with neither an address nor a bundle");
    }
    if (depth == MAX_BUNDLE_DEPTH) {
        return malformed(walk->problem, "its bundles are nested too deeply");
    }
    for (size_t at = BUNDLE_HEADER_SIZE; at < length;) {
        uint32_t size;
        memcpy(&size, bytes + at, sizeof size);
        size = be32toh(size);
        at += sizeof size;
        if (size > length - at) {
            return malformed(walk->problem, "its bundle is cut short");
        }
        if (!walk_packet(walk, bytes + at, size, depth + 1)) {
            return false;
        }
        at += size;
    }
    return true;
}

bool osc_visit_messages(const uint8_t *bytes, size_t length, osc_visitor *visit, void *context,
                        struct problem *problem) {
    return walk_packet(&(struct walk){visit, context, problem}, bytes, length, 0);
}

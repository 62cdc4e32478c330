#include "daemon/input/osc_packet.h"

#include <ctype.h>
#include <float.h>
#include <math.h>

#include "daemon/input/bytes.h"
#include "protocol/base/alloc.h"

enum {
    WORD = 4,
    BUNDLE_HEADER_SIZE = 16, /* the mark and a time tag */
    MAX_BUNDLE_DEPTH = 8,
    MAX_ARGUMENTS = 64,
    /* As a float, an integer up to this size would be minute or NaN. */
    LARGEST_UNTAGGED = 1 << 23,
};

static const char bundle_mark[] = "#bundle";
static const char known_types[] = "ihfdsSTFNI[]";

struct walk {
    osc_visitor *visit;
    void *context;
    struct problem *problem;
};

/* What is left of a message. Its length is a multiple of WORD. */
struct cursor {
    const uint8_t *at, *end;
};

static bool malformed(struct problem *problem, const char *reason) {
    return problem_set(problem, PROBLEM_BAD_REQUEST, NULL, "the packet is not OSC: %s", reason);
}

static const void *take(struct cursor *cursor, size_t size) {
    if (size > (size_t)(cursor->end - cursor->at)) {
        return NULL;
    }
    cursor->at += size;
    return cursor->at - size;
}

static size_t padded_size(size_t text_length) {
    return (text_length / WORD + 1) * WORD;
}

static const char *take_text(struct cursor *cursor) {
    return take(cursor, padded_size(strnlen((const char *)cursor->at, cursor->end - cursor->at)));
}

/* The double that the sender most likely meant: 0.1, not 0.10000000149011612. */
static double read_float(const void *bytes) {
    float value;
    memcpy(&value, &(int32_t){big_endian_int(bytes)}, sizeof value);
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

static double read_number_of(char type, const uint8_t *bytes) {
    switch (type) {
    case 'i':
        return big_endian_int(bytes);
    case 'h':
        return big_endian_int(bytes) * 0x1p32 + (uint32_t)big_endian_int(bytes + WORD);
    case 'f':
        return read_float(bytes);
    default:
        return double_in_order(bytes, BIG_ENDIAN);
    }
}

static const char mismatch[] = "the arguments do not match the type tags";

/* These return what is wrong, or NULL. */

static const char *read_argument(char type, struct cursor *cursor, json_t *list) {
    if (strchr("TFIN", type)) {
        json_array_append_new(list, type == 'N' ? json_null() : json_boolean(type != 'F'));
        return NULL;
    }
    if (strchr("sS", type)) {
        const char *text = take_text(cursor);
        if (!text) {
            return mismatch;
        }
        return json_array_append_new(list, json_string(text)) ? "an argument is not UTF-8" : NULL;
    }
    const uint8_t *bytes = take(cursor, strchr("hd", type) ? 2 * WORD : WORD);
    if (!bytes) {
        return mismatch;
    }
    json_t *number = json_real(read_number_of(type, bytes));
    return json_array_append_new(list, number) ? "an argument is NaN or infinite" : NULL;
}

static const char *read_tagged(const char *types, struct cursor *cursor, json_t *arguments) {
    json_t *lists[MAX_ARGUMENTS + 1] = {arguments};
    int depth = 0;
    for (; *types && depth >= 0; types++) {
        const char *fault = NULL;
        if (*types == '[') {
            lists[depth + 1] = must_exist(json_array());
            json_array_append_new(lists[depth], lists[depth + 1]);
            depth++;
        } else if (*types == ']') {
            depth--;
        } else if ((fault = read_argument(*types, cursor, lists[depth]))) {
            return fault;
        }
    }
    if (depth != 0) {
        return "the brackets in the type tags do not pair up";
    }
    return cursor->at == cursor->end ? NULL : mismatch;
}

/* Only their size tells integers from floats, and nothing tells text from either for sure. */
static const char *read_untagged(struct cursor *cursor, json_t *arguments) {
    for (const void *word; (word = take(cursor, WORD));) {
        double number = big_endian_int(word);
        if (fabs(number) >= LARGEST_UNTAGGED) {
            number = read_float(word);
        }
        if (!(fabs(number) < LARGEST_UNTAGGED) || json_array_size(arguments) == MAX_ARGUMENTS) {
            return "it has no type tags, and what follows is not a few numbers";
        }
        json_array_append_new(arguments, json_real(number));
    }
    return NULL;
}

static bool check_types(const char *address, const char *types, struct problem *problem) {
    if (!types) {
        return malformed(problem, "its type tags have no end");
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

json_t *osc_read_arguments(const struct osc_message *message, struct problem *problem) {
    struct cursor cursor = {message->rest, message->end};
    const char *types = NULL;
    if (cursor.at < cursor.end && *cursor.at == ',') {
        types = take_text(&cursor);
        if (!check_types(message->address, types, problem)) {
            return NULL;
        }
    }
    json_t *arguments = must_exist(json_array());
    const char *fault =
        types ? read_tagged(types + 1, &cursor, arguments) : read_untagged(&cursor, arguments);
    if (fault) {
        problem_set(problem, PROBLEM_BAD_REQUEST, NULL, "%s: %s", message->address, fault);
        json_decref(arguments);
        return NULL;
    }
    return arguments;
}

static bool walk_packet(const struct walk *walk, const uint8_t *bytes, size_t length, int depth) {
    struct cursor cursor = {bytes, bytes + length};
    if (length == 0 || length % WORD != 0) {
        return malformed(walk->problem, "its length is not a multiple of 4 bytes");
    }
    if (bytes[0] == '/') {
        const char *address = take_text(&cursor);
        if (!address) {
            return malformed(walk->problem, "its address has no end");
        }
        struct osc_message message = {address, cursor.at, cursor.end, .is_bundled = depth > 0};
        return walk->visit(walk->context, &message, walk->problem);
    }
    if (!take(&cursor, BUNDLE_HEADER_SIZE) || memcmp(bytes, bundle_mark, sizeof bundle_mark) != 0) {
        return malformed(walk->problem, "it starts with neither an address nor a bundle");
    }
    if (depth == MAX_BUNDLE_DEPTH) {
        return malformed(walk->problem, "its bundles are nested too deeply");
    }
    for (const void *word; (word = take(&cursor, WORD));) {
        uint32_t size = big_endian_int(word);
        const uint8_t *element = take(&cursor, size);
        if (!element) {
            return malformed(walk->problem, "its bundle is cut short");
        }
        if (!walk_packet(walk, element, size, depth + 1)) {
            return false;
        }
    }
    return true;
}

bool osc_visit_messages(const uint8_t *bytes, size_t length, osc_visitor *visit, void *context,
                        struct problem *problem) {
    return walk_packet(&(struct walk){visit, context, problem}, bytes, length, 0);
}

static void write_text(struct buffer *out, const char *text) {
    buffer_append_text(out, text);
    buffer_append(out, (char[WORD]){0}, padded_size(strlen(text)) - strlen(text));
}

void osc_write_message(struct buffer *out, const char *address, const json_t *arguments) {
    struct buffer types = {0};
    struct buffer values = {0};
    buffer_append_text(&types, ",");
    for (size_t i = 0; i < json_array_size(arguments); i++) {
        const json_t *argument = json_array_get(arguments, i);
        if (json_is_string(argument)) {
            buffer_append_text(&types, "s");
            write_text(&values, json_string_value(argument));
            continue;
        }
        uint32_t bits = (uint32_t)json_integer_value(argument);
        if (json_is_real(argument)) {
            float value = (float)fmax(-FLT_MAX, fmin(FLT_MAX, json_real_value(argument)));
            memcpy(&bits, &value, sizeof bits);
        }
        buffer_append_text(&types, json_is_real(argument) ? "f" : "i");
        buffer_append(&values, &(uint32_t){htobe32(bits)}, sizeof bits);
    }
    write_text(out, address);
    write_text(out, buffer_text(&types));
    buffer_append(out, values.data, values.length);
    buffer_finish(&types);
    buffer_finish(&values);
}

#include "clients/c/value.h"

#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "clients/c/error.h"
#include "protocol/base/alloc.h"
#include "protocol/json/quote.h"

enum {
    /* A daemon takes 64 levels with the envelope. It refuses more unread, and so with no reply. */
    DEEPEST_SENT = 63,
    DEEPEST_RECEIVED = 256,
    EXACT_DIGITS = 15,
    /* Beyond it every number is 0 or too large, whatever its digits. */
    LARGEST_EXPONENT = 1000000000,
};

struct document {
    struct value root;
    atomic_uint holders;
    /* A copy of the source with a terminator, and then its strings, which never need more room. */
    char texts[];
};

struct parser {
    const char *next;
    const char *end;
    char *strings;
    bool is_strict;
    int depth_left;
    struct buffer open_items; /* of every array and object that is not closed yet */
    struct buffer digits;
    const char *fault;
};

static bool refuse(struct parser *parser, const char *fault) {
    parser->fault = parser->next < parser->end ? fault : "it seems to be cut off";
    return false;
}

static bool take(struct parser *parser, const char *word) {
    size_t length = strlen(word);
    bool is_next = strncmp(parser->next, word, length) == 0;
    parser->next += is_next ? length : 0;
    return is_next;
}

static void skip_space(struct parser *parser) {
    for (char c; (c = *parser->next) == ' ' || c == '\n' || c == '\r' || c == '\t';) {
        parser->next++;
    }
}

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static size_t take_digits(struct parser *parser) {
    const char *start = parser->next;
    while (is_digit(*parser->next)) {
        parser->next++;
    }
    buffer_append(&parser->digits, start, (size_t)(parser->next - start));
    return (size_t)(parser->next - start);
}

static bool take_exponent(struct parser *parser, long long *exponent) {
    bool is_negative = take(parser, "-");
    if (!is_negative) {
        take(parser, "+");
    }
    const char *start = parser->next;
    long long size = 0;
    for (; is_digit(*parser->next); parser->next++) {
        size = size < LARGEST_EXPONENT ? size * 10 + (*parser->next - '0') : size;
    }
    *exponent += is_negative ? -size : size;
    return parser->next > start;
}

static double decimal_value(struct buffer *digits, long long exponent) {
    /* A future is mostly small integers, which are much quicker to read as such. */
    if (exponent == 0 && digits->length <= EXACT_DIGITS) {
        return (double)strtoll(buffer_text(digits), NULL, 10);
    }
    /* It has no decimal point, which in the program's locale may be a comma. */
    buffer_printf(digits, "e%lld", exponent);
    return strtod(buffer_text(digits), NULL);
}

static bool parse_number(struct parser *parser, double *number) {
    parser->digits.length = 0;
    bool is_negative = take(parser, "-");
    bool starts_with_zero = *parser->next == '0';
    size_t count = take_digits(parser);
    bool is_sound = count == 1 || (count > 1 && !starts_with_zero);
    long long exponent = 0;
    if (is_sound && take(parser, ".")) {
        exponent = -(long long)take_digits(parser);
        is_sound = exponent < 0;
    }
    if (is_sound && (take(parser, "e") || take(parser, "E"))) {
        is_sound = take_exponent(parser, &exponent);
    }
    if (!is_sound) {
        return refuse(parser, "a value was expected");
    }
    double size = decimal_value(&parser->digits, exponent);
    *number = is_negative ? -size : size;
    parser->fault = "a number is too large";
    return isfinite(size);
}

/* The four digits after "\u", or -1. */
static long take_code_unit(struct parser *parser) {
    char digits[5] = {0};
    for (int i = 0; i < 4; i++) {
        if (!parser->next[i] || !strchr("0123456789abcdefABCDEF", parser->next[i])) {
            return -1;
        }
        digits[i] = parser->next[i];
    }
    parser->next += 4;
    return strtol(digits, NULL, 16);
}

static bool parse_code_point(struct parser *parser) {
    long code = take_code_unit(parser);
    if (code >= 0xd800 && code < 0xdc00 && take(parser, "\\u")) {
        long low = take_code_unit(parser) - 0xdc00;
        code = low >= 0 && low < 0x400 ? 0x10000 + ((code - 0xd800) << 10) + low : -1;
    }
    if (code < 0 || (code >= 0xd800 && code < 0xe000)) {
        return refuse(parser, "a \\u escape names no character");
    }
    if (code == 0 && parser->is_strict) {
        return refuse(parser, "a string may not hold \\u0000");
    }
    static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *parser->strings++ = (char)(leads[more] | code >> 6 * more);
    while (more-- > 0) {
        *parser->strings++ = (char)(0x80 | (code >> 6 * more & 0x3f));
    }
    return true;
}

static bool parse_escape(struct parser *parser) {
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    if (take(parser, "u")) {
        return parse_code_point(parser);
    }
    const char *letter = *parser->next ? strchr(letters, *parser->next) : NULL;
    if (!letter) {
        return refuse(parser, "a backslash starts no escape");
    }
    parser->next++;
    *parser->strings++ = meanings[letter - letters];
    return true;
}

/* From after its opening quote. */
static bool parse_string(struct parser *parser, const char **string) {
    *string = parser->strings;
    while (*parser->next != '"') {
        if ((unsigned char)*parser->next < ' ') {
            return refuse(parser, "a string has a line end or another control character");
        }
        if (*parser->next == '\\') {
            parser->next++;
            if (!parse_escape(parser)) {
                return false;
            }
            continue;
        }
        size_t width = utf8_character_length(parser->next, (size_t)(parser->end - parser->next));
        if (width == 0) {
            return refuse(parser, "a string is not UTF-8");
        }
        while (width-- > 0) {
            *parser->strings++ = *parser->next++;
        }
    }
    parser->next++;
    *parser->strings++ = '\0';
    return true;
}

static void finish_value(struct value *value) {
    if (value->kind == VALUE_ARRAY || value->kind == VALUE_OBJECT) {
        for (size_t i = 0; i < value->count; i++) {
            finish_value(&value->items[i]);
        }
        free(value->items);
    }
}

static int compare_keys(const void *a, const void *b) {
    return strcmp(((const struct value *)a)->key, ((const struct value *)b)->key);
}

/* It sorts the members, whose order means nothing. */
static bool check_keys(struct parser *parser, struct value *object) {
    qsort(object->items, object->count, sizeof *object->items, compare_keys);
    for (size_t i = 1; i < object->count; i++) {
        if (compare_keys(&object->items[i - 1], &object->items[i]) == 0) {
            parser->next = object->items[i].source;
            return refuse(parser, "an object has a key twice");
        }
    }
    return true;
}

static bool parse_key(struct parser *parser, const char **key) {
    skip_space(parser);
    if (!take(parser, "\"")) {
        return refuse(parser, "a key in double quotes was expected");
    }
    if (!parse_string(parser, key)) {
        return false;
    }
    skip_space(parser);
    return take(parser, ":") || refuse(parser, "a colon was expected");
}

static bool parse_value(struct parser *parser, struct value *value);

/* From after the opening bracket. The items are the value's even if it fails. */
static bool parse_items(struct parser *parser, struct value *value, const char *closer) {
    struct buffer *open = &parser->open_items;
    size_t start = open->length;
    bool is_sound = parser->depth_left-- > 0 || refuse(parser, "it is nested too deep");
    skip_space(parser);
    if (is_sound && !take(parser, closer)) {
        do {
            struct value item = {0};
            is_sound = (value->kind == VALUE_ARRAY || parse_key(parser, &item.key)) &&
                       parse_value(parser, &item);
            buffer_append(open, &item, sizeof item);
        } while (is_sound && take(parser, ","));
        is_sound = is_sound && (take(parser, closer) ||
                                refuse(parser, "a comma or a closing bracket was expected"));
    }
    parser->depth_left++;
    value->count = (open->length - start) / sizeof *value->items;
    value->items = must_copy(buffer_text(open) + start, open->length - start);
    open->length = start;
    return is_sound;
}

static bool parse_value(struct parser *parser, struct value *value) {
    skip_space(parser);
    value->source = parser->next;
    bool is_sound = true;
    if (take(parser, "{")) {
        value->kind = VALUE_OBJECT;
        is_sound =
            parse_items(parser, value, "}") && (!parser->is_strict || check_keys(parser, value));
    } else if (take(parser, "[")) {
        value->kind = VALUE_ARRAY;
        is_sound = parse_items(parser, value, "]");
    } else if (take(parser, "\"")) {
        value->kind = VALUE_STRING;
        is_sound = parse_string(parser, &value->string);
    } else if (take(parser, "true")) {
        value->kind = VALUE_TRUE;
    } else if (take(parser, "false")) {
        value->kind = VALUE_FALSE;
    } else if (!take(parser, "null")) {
        value->kind = VALUE_NUMBER;
        is_sound = parse_number(parser, &value->number);
    }
    value->length = (size_t)(parser->next - value->source);
    if (is_sound) {
        skip_space(parser);
    }
    return is_sound;
}

static void explain(const struct parser *parser, const char *text, struct camrig_error *error) {
    int line = 1, column = 1;
    for (; text < parser->next; text++) {
        line += *text == '\n';
        column = *text == '\n' ? 1 : column + 1;
    }
    error_set(error, ERROR_ARGUMENT, "not JSON at line %d, column %d: %s", line, column,
              parser->fault);
}

static struct value *parse(const char *text, size_t length, bool is_strict,
                           struct camrig_error *error) {
    struct document *document = must_alloc(sizeof *document + 2 * (length + 1));
    document->holders = 1;
    memcpy(document->texts, text, length);
    struct parser parser = {
        .next = document->texts,
        .end = document->texts + length,
        .strings = document->texts + length + 1,
        .is_strict = is_strict,
        .depth_left = is_strict ? DEEPEST_SENT : DEEPEST_RECEIVED,
    };
    while (take(&parser, "\xef\xbb\xbf")) { /* a byte order mark */
    }
    struct value *root = &document->root;
    if (!parse_value(&parser, root) ||
        (parser.next < parser.end && !refuse(&parser, "more follows the value"))) {
        explain(&parser, document->texts, error);
        value_release(root);
        root = NULL;
    }
    buffer_finish(&parser.open_items);
    buffer_finish(&parser.digits);
    return root;
}

struct value *value_parse(const char *text, size_t length) {
    return parse(text, length, false, NULL);
}

struct value *value_parse_strictly(const char *text, struct camrig_error *error) {
    return parse(text, strlen(text), true, error);
}

struct value *value_retain(struct value *value) {
    if (value) {
        CONTAINER_OF(value, struct document, root)->holders++;
    }
    return value;
}

void value_release(struct value *value) {
    if (value && --CONTAINER_OF(value, struct document, root)->holders == 0) {
        finish_value(value);
        free(CONTAINER_OF(value, struct document, root));
    }
}

bool value_is(const struct value *value, enum value_kind kind) {
    return value && value->kind == kind;
}

double value_number(const struct value *value) {
    return value_is(value, VALUE_NUMBER) ? value->number : 0;
}

const char *value_string(const struct value *value) {
    return value_is(value, VALUE_STRING) ? value->string : NULL;
}

size_t value_count(const struct value *value) {
    return value ? value->count : 0;
}

const struct value *value_item(const struct value *value, size_t index) {
    return index < value_count(value) ? &value->items[index] : NULL;
}

const struct value *value_member(const struct value *object, const char *key) {
    for (size_t i = 0; value_is(object, VALUE_OBJECT) && i < object->count; i++) {
        if (strcmp(object->items[i].key, key) == 0) {
            return &object->items[i];
        }
    }
    return NULL;
}

char *value_text(const struct value *value) {
    return value ? memcpy(must_alloc(value->length + 1), value->source, value->length) : NULL;
}

void append_quoted(struct buffer *out, const char *text) {
    size_t length = strlen(text);
    char *start = buffer_reserve(out, QUOTED_SIZE(length));
    out->length += (size_t)(quote_text(start, text, length) - start);
}

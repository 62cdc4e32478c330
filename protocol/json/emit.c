#include "protocol/json/emit.h"

#include <math.h>

#include "protocol/json/decimal.h"
#include "protocol/json/quote.h"

enum {
    NUMBER_SIZE = 32,
    /* Outside these places of the decimal point a number takes an exponent, as in JavaScript. */
    SMALLEST_PLAIN_POINT = -5,
    LARGEST_PLAIN_POINT = 21,
};

/* Writes the comma and the key, and returns room for `size` bytes of value. */
static char *begin_value(struct buffer *out, const char *key, size_t size) {
    size_t key_length = key ? strlen(key) : 0;
    char *next = buffer_reserve(out, key_length + size + 4);
    if (out->length > 0 && next[-1] != '{' && next[-1] != '[' && next[-1] != ':' &&
        next[-1] != '\n') {
        *next++ = ',';
    }
    if (key) {
        *next++ = '"';
        next = mempcpy(next, key, key_length);
        *next++ = '"';
        *next++ = ':';
    }
    return next;
}

static void end_value(struct buffer *out, const char *end) {
    out->length = (size_t)(end - out->data);
}

void emit_encoded(struct buffer *out, const char *key, const char *json, size_t length) {
    end_value(out, mempcpy(begin_value(out, key, length), json, length));
}

void emit_object_begin(struct buffer *out, const char *key) {
    emit_encoded(out, key, "{", 1);
}

void emit_object_end(struct buffer *out) {
    buffer_append(out, "}", 1);
}

void emit_array_begin(struct buffer *out, const char *key) {
    emit_encoded(out, key, "[", 1);
}

void emit_array_end(struct buffer *out) {
    buffer_append(out, "]", 1);
}

/* Writes backwards from `end`, two digits to a division, and returns the first digit. */
static char *print_digits_before(char *end, uint64_t value) {
    static const char pairs[] = "00010203040506070809101112131415161718192021222324"
                                "25262728293031323334353637383940414243444546474849"
                                "50515253545556575859606162636465666768697071727374"
                                "75767778798081828384858687888990919293949596979899";
    for (; value >= 100; value /= 100) {
        end -= 2;
        memcpy(end, pairs + value % 100 * 2, 2);
    }
    end -= 2;
    memcpy(end, pairs + value * 2, 2);
    return value < 10 ? end + 1 : end;
}

static char *print_integer(char *next, uint64_t value) {
    char space[NUMBER_SIZE];
    char *digits = print_digits_before(space + sizeof space, value);
    return mempcpy(next, digits, (size_t)(space + sizeof space - digits));
}

static char *print_zeros(char *next, int count) {
    memset(next, '0', count);
    return next + count;
}

static char *print_number(char *next, double value) {
    if (value == 0) {
        *next++ = '0';
        return next;
    }
    if (!isfinite(value)) {
        return mempcpy(next, "null", 4);
    }
    if (value < 0) {
        *next++ = '-';
    }
    if (fabs(value) < 1e6 && value == (int)value) {
        return print_integer(next, (uint64_t)fabs(value));
    }
    struct decimal decimal = decimal_shortest(fabs(value));
    char space[NUMBER_SIZE];
    char *digits = print_digits_before(space + sizeof space, decimal.digits);
    int count = (int)(space + sizeof space - digits);
    int point = count + decimal.exponent;

    if (point < SMALLEST_PLAIN_POINT || point > LARGEST_PLAIN_POINT) {
        *next++ = digits[0];
        if (count > 1) {
            *next++ = '.';
            next = mempcpy(next, digits + 1, count - 1);
        }
        *next++ = 'e';
        *next++ = point > 0 ? '+' : '-';
        return print_integer(next, abs(point - 1));
    }
    if (point >= count) {
        return print_zeros(mempcpy(next, digits, count), point - count);
    }
    if (point <= 0) {
        return mempcpy(print_zeros(mempcpy(next, "0.", 2), -point), digits, count);
    }
    next = mempcpy(next, digits, point);
    *next++ = '.';
    return mempcpy(next, digits + point, count - point);
}

void emit_number(struct buffer *out, const char *key, double value) {
    end_value(out, print_number(begin_value(out, key, NUMBER_SIZE), value));
}

void emit_numbers(struct buffer *out, const char *key, const double *values, size_t count) {
    char *next = begin_value(out, key, count * NUMBER_SIZE + 2);
    *next++ = '[';
    for (size_t i = 0; i < count; i++) {
        if (i > 0) {
            *next++ = ',';
        }
        next = print_number(next, values[i]);
    }
    *next++ = ']';
    end_value(out, next);
}

void emit_integer(struct buffer *out, const char *key, uint64_t value) {
    end_value(out, print_integer(begin_value(out, key, NUMBER_SIZE), value));
}

void emit_bool(struct buffer *out, const char *key, bool value) {
    const char *text = value ? "true" : "false";
    emit_encoded(out, key, text, strlen(text));
}

static void emit_text(struct buffer *out, const char *key, const char *text, size_t length) {
    end_value(out, quote_text(begin_value(out, key, QUOTED_SIZE(length)), text, length));
}

void emit_string(struct buffer *out, const char *key, const char *text) {
    if (text) {
        emit_text(out, key, text, strlen(text));
    } else {
        emit_encoded(out, key, "null", 4);
    }
}

void emit_json(struct buffer *out, const char *key, const json_t *value) {
    if (json_is_object(value)) {
        const char *name;
        json_t *member;
        emit_object_begin(out, key);
        json_object_foreach ((json_t *)value, name, member) {
            emit_string(out, NULL, name);
            buffer_append(out, ":", 1);
            emit_json(out, NULL, member);
        }
        emit_object_end(out);
    } else if (json_is_array(value)) {
        emit_array_begin(out, key);
        for (size_t i = 0; i < json_array_size(value); i++) {
            emit_json(out, NULL, json_array_get(value, i));
        }
        emit_array_end(out);
    } else if (json_is_string(value)) {
        emit_text(out, key, json_string_value(value), json_string_length(value));
    } else if (json_is_number(value)) {
        emit_number(out, key, json_number_value(value));
    } else if (json_is_boolean(value)) {
        emit_bool(out, key, json_is_true(value));
    } else {
        emit_string(out, key, NULL);
    }
}

void emit_problem_members(struct buffer *out, const struct problem *problem) {
    emit_string(out, "type", "about:blank");
    emit_string(out, "title", problem_title(problem));
    emit_integer(out, "status", problem_status(problem));
    emit_string(out, "code", problem_code(problem));
    emit_string(out, "detail", problem->detail);
    if (problem->field[0]) {
        emit_string(out, "field", problem->field);
    }
    if (problem->line > 0) {
        emit_number(out, "line", problem->line);
        emit_number(out, "column", problem->column);
    }
    if (problem->position > 0) {
        emit_number(out, "index", problem->position - 1);
    }
}

#include "clients/cli/import/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/json/utf8.h"

static bool is_among(char c, const char *set) {
    return c && strchr(set, c);
}

/* Some DOS editors end a file with a Ctrl-Z. */
static bool is_blank(struct span line) {
    while (line.at < line.end && is_among(*line.at, " \t\f,;\"\x1a")) {
        line.at++;
    }
    return span_is_empty(line);
}

bool text_next_line(struct text *text, struct span *line) {
    while (text->at < text->end) {
        const char *start = text->at;
        while (text->at < text->end && !is_among(*text->at, "\r\n")) {
            text->at++;
        }
        const char *comment = memchr(start, '#', text->at - start);
        *line = (struct span){start, comment ? comment : text->at};
        if (text->end - text->at >= 2 && memcmp(text->at, "\r\n", 2) == 0) {
            text->at++;
        }
        text->at += text->at < text->end;
        text->line++;
        if (!is_blank(*line)) {
            return true;
        }
    }
    return false;
}

struct span span_next_word(struct span *line) {
    while (line->at < line->end && isspace((unsigned char)*line->at)) {
        line->at++;
    }
    const char *start = line->at;
    while (line->at < line->end && !isspace((unsigned char)*line->at)) {
        line->at++;
    }
    return (struct span){start, line->at};
}

struct span span_next_field(struct span *line, char separator) {
    struct span field = {line->at, line->at};
    for (bool is_quoted = false; field.end < line->end && (is_quoted || *field.end != separator);
         field.end++) {
        is_quoted ^= *field.end == '"';
    }
    line->at = field.end + (field.end < line->end);
    while (field.at < field.end && is_among(*field.at, " \t\"")) {
        field.at++;
    }
    while (field.at < field.end && is_among(field.end[-1], " \t\"")) {
        field.end--;
    }
    return field;
}

struct span span_of(const char *text) {
    return (struct span){text, text + strlen(text)};
}

bool span_is_empty(struct span span) {
    return span.at == span.end;
}

bool span_is(struct span span, const char *word) {
    size_t length = span.end - span.at;
    return length == strlen(word) && strncasecmp(span.at, word, length) == 0;
}

int span_quoted_length(struct span span) {
    int length = 0;
    while (length < 40 && span.at + length < span.end && !iscntrl((unsigned char)span.at[length])) {
        size_t width = utf8_character_length(span.at + length, span.end - span.at - length);
        if (width == 0) {
            break;
        }
        length += (int)width;
    }
    return length;
}

bool span_number(struct span span, double *value) {
    char digits[64] = {0};
    size_t length = span.end - span.at;
    if (length == 0 || length >= sizeof digits) {
        return false;
    }
    memcpy(digits, span.at, length);
    char *comma = strchr(digits, ',');
    if (comma) {
        *comma = '.';
    }
    char *end;
    *value = strtod(digits, &end);
    return end == digits + length && !isinf(*value);
}

#include "protocol/json/utf8.h"

#include <errno.h>
#include <iconv.h>

static bool starts_with(const char *text, size_t length, const char *mark, size_t mark_length) {
    return length >= mark_length && memcmp(text, mark, mark_length) == 0;
}

/* The name that iconv knows, or NULL for UTF-8. */
static const char *wide_encoding(const char *text, size_t length) {
    if (length >= 4 && text[2] == 0 && text[3] == 0) {
        return "UTF-32LE";
    }
    if (length >= 4 && text[0] == 0 && text[1] == 0) {
        return "UTF-32BE";
    }
    if (starts_with(text, length, "\xff\xfe", 2) || (length >= 2 && text[1] == 0)) {
        return "UTF-16LE";
    }
    if (starts_with(text, length, "\xfe\xff", 2) || (length >= 2 && text[0] == 0)) {
        return "UTF-16BE";
    }
    return NULL;
}

static bool convert(const char *encoding, const char *text, size_t length, struct buffer *converted,
                    struct problem *problem) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1) { // NOLINT(performance-no-int-to-ptr): iconv's failure value
        return problem_set(problem, PROBLEM_UNAVAILABLE, NULL, "cannot convert from %s: %s",
                           encoding, strerror(errno));
    }
    char *input = (char *)text;
    size_t room = length / 2 * 3 + 4;
    char *output = buffer_reserve(converted, room);
    size_t result = iconv(converter, &input, &length, &output, &room);
    iconv_close(converter);
    converted->length = (size_t)(output - converted->data);
    return result != (size_t)-1 ||
           problem_set(problem, PROBLEM_BAD_JSON, NULL,
                       "the text starts as %s but breaks off at byte %td; save it as UTF-8",
                       encoding, input - text);
}

bool utf8_from_any(const char **text, size_t *length, struct buffer *converted,
                   struct problem *problem) {
    const char *encoding = wide_encoding(*text, *length);
    if (encoding) {
        if (!convert(encoding, *text, *length, converted, problem)) {
            return false;
        }
        *text = converted->data;
        *length = converted->length;
    }
    while (starts_with(*text, *length, "\xef\xbb\xbf", 3)) {
        *text += 3;
        *length -= 3;
    }
    return true;
}

/* Lines and fields of text that people may have edited: any line ends, any spacing. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct span {
    const char *at, *end;
};

struct text {
    const char *at, *end;
    size_t line; /* the number of the one last read, from 1 */
};

/* The next line, without a comment from "#" on. Lines that hold only separators are skipped. */
bool text_next_line(struct text *text, struct span *line);

/* Take from the start of the line, and give an empty span at its end. A word ends at white space;
 * a field ends at the separator, and loses the space and the quotes around it. */
struct span span_next_word(struct span *line);
struct span span_next_field(struct span *line, char separator);

struct span span_of(const char *text);
bool span_is_empty(struct span span);
/* In any letter case. */
bool span_is(struct span span, const char *word);
/* How much of it a message should quote. */
int span_quoted_length(struct span span);

/* Takes a decimal comma too, and NaN. */
bool span_number(struct span span, double *value);

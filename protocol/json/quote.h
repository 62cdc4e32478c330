/* JSON strings, in plain C that libcamrig builds on every system. */
#pragma once

#include <stddef.h>

#define QUOTED_SIZE(length) ((length)*6 + 2)

/* The bytes of the well-formed UTF-8 character at `text`, or 0. `length` is at least 1. */
size_t utf8_character_length(const char *text, size_t length);

/* Writes at most QUOTED_SIZE(length) bytes, and returns their end. A byte that is not UTF-8 becomes
 * U+FFFD. */
char *quote_text(char *next, const char *text, size_t length);

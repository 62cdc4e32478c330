/* Text as people save it, to UTF-8. */
#pragma once

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"
#include "protocol/json/quote.h"

/* Points `text` and `length` at the same text in UTF-8 without a byte order mark. UTF-16 and UTF-32
 * are known by their mark, or by the zeros around a first character that is ASCII, and are
 * converted into `converted`, which the caller finishes. UTF-8 itself is not checked. */
bool utf8_from_any(const char **text, size_t *length, struct buffer *converted,
                   struct problem *problem);

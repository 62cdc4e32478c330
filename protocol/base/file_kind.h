/* Tells common kinds of file by their first bytes, so that a wrong one can be called by its name.
 */
#pragma once

#include <stddef.h>

/* Such as "a PNG image". NULL for JSON, and for whatever else is not known. */
const char *file_kind(const char *bytes, size_t length);

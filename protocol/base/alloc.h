/* Allocation that cannot fail: running out of memory ends the process, here and nowhere else. */
#pragma once

#include <stddef.h>

#define ARRAY_LENGTH(array) (sizeof(array) / sizeof((array)[0]))
#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

/* Returns `pointer`, the result of a library's own allocation, unless it is NULL. */
void *must_exist(void *pointer) __attribute__((returns_nonnull));

/* Zeroed memory. Free the results of all these with free(). */
void *must_alloc(size_t size) __attribute__((returns_nonnull));
void *must_resize(void *memory, size_t size) __attribute__((returns_nonnull));
void *must_copy(const void *memory, size_t size) __attribute__((returns_nonnull));
char *must_format(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

/* NULL gives NULL. */
char *must_copy_text(const char *text);

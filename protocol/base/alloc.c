#include "protocol/base/alloc.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *must_exist(void *pointer) {
    if (!pointer) {
        fputs("camrig: out of memory\n", stderr);
        abort();
    }
    return pointer;
}

void *must_alloc(size_t size) {
    return must_exist(calloc(1, size ? size : 1));
}

void *must_resize(void *memory, size_t size) {
    return must_exist(realloc(memory, size ? size : 1));
}

void *must_copy(const void *memory, size_t size) {
    void *copy = must_resize(NULL, size);
    return size ? memcpy(copy, memory, size) : copy;
}

char *must_format(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = must_exist(length < 0 ? NULL : malloc((size_t)length + 1));
    va_start(arguments, format);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}

char *must_copy_text(const char *text) {
    return text ? must_exist(strdup(text)) : NULL;
}

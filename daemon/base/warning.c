#include "daemon/base/warning.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/log.h"
#include "protocol/base/alloc.h"

/* Like the log, there is one list for the process. */
static struct map raised;

void warning_raise(const char *key, const char *format, ...) {
    char text[600];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    const char *before = map_get(&raised, key);
    if (!before || strcmp(before, text) != 0) {
        log_warning("%s", text);
        free(map_put(&raised, key, must_copy_text(text)));
    }
}

void warning_clear(const char *key) {
    char *text = map_remove(&raised, key);
    if (text) {
        log_info("this warning is over: %s", text);
        free(text);
    }
}

const struct map *warnings(void) {
    return &raised;
}

void warnings_finish(void) {
    map_finish(&raised, free);
}

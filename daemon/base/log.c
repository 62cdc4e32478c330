#include "daemon/base/log.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/base/clock.h"

enum {
    LINES_A_WINDOW = 20,
    WINDOW_SECONDS = 10
};

/* JOURNAL_STREAM is inherited, so it counts only if it names this very stderr. */
static bool stderr_is_journal(void) {
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!stream || fstat(STDERR_FILENO, &status) != 0) {
        return false;
    }
    char own[48];
    snprintf(own, sizeof own, "%llu:%llu", (unsigned long long)status.st_dev,
             (unsigned long long)status.st_ino);
    return strcmp(stream, own) == 0;
}

void log_line(struct log_site *site, int level, const char *format, ...) {
    unsigned dropped = 0;
    double now = steady_seconds();
    if (now - site->window_start > WINDOW_SECONDS) {
        dropped = site->lines > LINES_A_WINDOW ? site->lines - LINES_A_WINDOW : 0;
        *site = (struct log_site){.window_start = now};
    }
    if (++site->lines > LINES_A_WINDOW) {
        return;
    }

    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    /* Text from a client must not start a line of its own. */
    for (char *c = text; *c; c++) {
        if ((unsigned char)*c < ' ') {
            *c = ' ';
        }
    }
    char note[64] = "";
    if (dropped > 0) {
        snprintf(note, sizeof note, " (after %u lines like it were dropped)", dropped);
    }
    if (stderr_is_journal()) {
        fprintf(stderr, "<%d>%s%s\n", level, text, note);
    } else {
        const char *prefix = level == LOG_ERR ? "error: " : level == LOG_WARNING ? "warning: " : "";
        fprintf(stderr, "%s%s%s\n", prefix, text, note);
    }
}

/* One line an event, on stderr. Under journald each starts with its level. A place in the code that
 * logs too often falls silent for a while, and then says how many lines it dropped. */
#pragma once

#include <syslog.h>

struct log_site {
    double window_start;
    unsigned lines;
};

void log_line(struct log_site *site, int level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#define log_at(level, ...)                    \
    do {                                      \
        static struct log_site site_;         \
        log_line(&site_, level, __VA_ARGS__); \
    } while (0)

#define log_error(...) log_at(LOG_ERR, __VA_ARGS__)
#define log_warning(...) log_at(LOG_WARNING, __VA_ARGS__)
#define log_info(...) log_at(LOG_INFO, __VA_ARGS__)

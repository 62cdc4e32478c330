/* Trouble that the show can go on with. A warning stands in /v1/health, and so in `camrigctl
 * status` and the console, from when it is raised until it is cleared. Only for the loop's thread.
 *
 * Anyone can read health, so a text must hold no secret. */
#pragma once

#include "protocol/base/map.h"

/* `key` is any text that tells this warning from the others; raising it again replaces its text.
 * Each new text is logged, so keep running counts out of it. */
void warning_raise(const char *key, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Logs that it is over. Harmless if it is not raised. */
void warning_clear(const char *key);

/* The texts, by key. */
const struct map *warnings(void);

void warnings_finish(void);

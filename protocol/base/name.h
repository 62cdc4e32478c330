/* Names of cameras, presets, paths, rigs and displays: [A-Za-z0-9_][A-Za-z0-9_.-]{0,63} */
#pragma once

#include "protocol/base/problem.h"

enum {
    NAME_SIZE = 65
}; /* with the terminator */

bool name_is_valid(const char *name);

/* The same test, with a problem that states the rule. */
bool name_check(const char *name, const char *field, struct problem *problem);

/* Cuts a longer text short. */
void name_copy(char target[NAME_SIZE], const char *name);

#include "clients/cli/options.h"

#include <ctype.h>
#include <stdio.h>

_Static_assert(OPTION_COUNT <= 64, "an option_set has a bit for each option");

const struct option_entry option_table[OPTION_COUNT] = {
#define X(id, flag, argument, type, field, help) {flag, argument, TYPE_##type, field, help},
    OPTION_TABLE(X)
#undef X
};

void option_variable(enum option_id id, char variable[VARIABLE_SIZE]) {
    snprintf(variable, VARIABLE_SIZE, "CAMRIG_%s", option_table[id].flag + 2);
    for (char *c = variable; *c; c++) {
        *c = *c == '-' ? '_' : (char)toupper(*c);
    }
}

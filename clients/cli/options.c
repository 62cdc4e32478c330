#include "clients/cli/options.h"

#include <ctype.h>
#include <stdio.h>

const struct option_entry option_table[OPTION_COUNT] = {
#define X(id, flag, argument, type, field, help) {flag, argument, TYPE_##type, field, help},
    OPTION_TABLE(X)
#undef X
};

struct option_set options_global(void) {
    struct option_set set = {0};
    for (enum option_id id = 0; id <= OPTION_VERSION; id++) {
        set.has[id] = true;
    }
    return set;
}

void option_variable(enum option_id id, char variable[VARIABLE_SIZE]) {
    snprintf(variable, VARIABLE_SIZE, "CAMRIG_%s", option_table[id].flag + 2);
    for (char *c = variable; *c; c++) {
        *c = *c == '-' ? '_' : (char)toupper(*c);
    }
}

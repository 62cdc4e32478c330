/* The request that a packet stands for. */
#pragma once

#include <jansson.h>

#include "daemon/api/routes.h"

struct input_write {
    enum method method;
    char *url; /* NULL if the packet asks for nothing */
    json_t *body;
    /* Names what the write sets, so that a later one with the same key makes it needless. NULL if
     * it does more than set values, as a relative move does. */
    char *key;
};

/* Leaves it empty. */
void input_write_finish(struct input_write *write);

/* What an OSC message asks for. An address is a route without /v1, and then the path of a field:
 * `/cameras/main/projection/fovy 40` is PATCH /v1/cameras/main {"projection":{"fovy":40}}. */
#pragma once

#include "daemon/input/burst.h"

/* Whether its first part is none of ours, so that it is meant for some other program. */
bool osc_address_is_foreign(const char *address);

/* Call it before the address is quoted anywhere. */
bool osc_address_check(const char *address, struct problem *problem);

/* Fills in an empty request, but for its key. A button that is let go leaves it empty. */
bool osc_address_translate(const char *address, json_t *arguments, struct input_write *request,
                           struct problem *problem);

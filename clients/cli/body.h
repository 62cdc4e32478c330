/* A request's body from the command line. */
#pragma once

#include "clients/cli/cli.h"

/* The options that stand for fields, and the operands from `first_change` on, each FIELD=VALUE or a
 * JSON file. The caller releases the object; NULL follows a failure. */
json_t *body_from_arguments(struct cli *cli, size_t first_change);

/* Sets a member by a path with dots, and makes the objects on the way. Takes over `value`. */
void body_put(json_t *body, const char *field, json_t *value);

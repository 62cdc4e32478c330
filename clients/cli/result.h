/* How commands end. Each takes over the reply's body, and fails if that is NULL. */
#pragma once

#include "clients/cli/cli.h"

/* Prints the body as JSON if that is wanted, and else has `for_people` print it. */
bool result_show(struct cli *cli, json_t *body, void (*for_people)(const json_t *body));

/* For a write: its warnings, and the JSON or this line. A cancelled motion is a failure. */
bool result_tell(struct cli *cli, json_t *body, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Prints a collection such as {"cameras":[...]}, a name and a label to a line. */
void print_collection(const json_t *body);

/* Prints a rig's displays, one to a line. */
void print_displays(const json_t *rig);

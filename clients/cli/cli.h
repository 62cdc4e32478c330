/* What a command works with, and how it tells the user of its result or of trouble. */
#pragma once

#include <jansson.h>

#include "clients/cli/arguments.h"
#include "clients/cli/endpoint.h"

enum {
    EXIT_USAGE = 2
};

struct cli {
    struct arguments arguments;
    struct endpoint endpoint; /* empty until cli_endpoint() */
    int exit_status;
};

/* An option's text, or NULL. For a switch, whether it is on. */
const char *cli_option(const struct cli *cli, enum option_id id);
bool cli_wants_json(const struct cli *cli);

/* The operand at `index`, or `fallback` if there are not so many. */
const char *cli_operand(const struct cli *cli, size_t index, const char *fallback);

/* Leaves `value` as it is if the option is not given. Outside the range is wrong usage. */
bool cli_number(struct cli *cli, enum option_id id, double lowest, double highest, double *value);

/* Which daemon to talk to, and with which tokens. NULL after a failure. */
struct endpoint *cli_endpoint(struct cli *cli);

/* These write one line to standard error, set the exit status and return false. With --json the
 * line is an object with `code` and `detail`. */
bool cli_fail(struct cli *cli, const char *code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool cli_usage(struct cli *cli, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same for the daemon's problem document, which --json prints whole. */
bool cli_refused(struct cli *cli, const json_t *problem);

/* A line on standard error that is no failure. */
void cli_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Notes each string of the array, which may be NULL. */
void cli_warn(const json_t *warnings);

/* How commands end. Each takes over the reply's body, and fails if that is NULL. */

/* Prints the body as JSON if that is wanted, and else has `for_people` print it. */
bool cli_show(struct cli *cli, json_t *body, void (*for_people)(const json_t *body));

/* For a write: its warnings, and the JSON or this line. A cancelled motion is a failure. */
bool cli_tell(struct cli *cli, json_t *body, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

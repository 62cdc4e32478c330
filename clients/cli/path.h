/* What the user names, as paths of the API. The caller frees a path; NULL follows wrong usage. */
#pragma once

#include "clients/cli/cli.h"
#include "protocol/base/buffer.h"
#include "protocol/base/name.h"

/* "main" is "/v1/cameras/main" and "rigs/lobby" "/v1/rigs/lobby". A word that is a route, such as
 * "rigs" or "time", is that route. A query stays. */
char *path_of_target(struct cli *cli, const char *target);

/* The name in "lobby" or "rigs/lobby", where `kind` is "rigs". It points into `given`. */
const char *name_of(struct cli *cli, const char *kind, const char *given);

struct display_name {
    char rig[NAME_SIZE];
    char display[NAME_SIZE]; /* empty if only a rig is named */
};

/* From "RIG", "RIG/DISPLAY" or "rigs/RIG/views/DISPLAY". */
bool display_name_of(struct cli *cli, const char *given, struct display_name *name);

/* "/v1/KIND/NAME" and then `suffix`, for a name as name_of() takes it. */
char *path_of(struct cli *cli, const char *kind, const char *given, const char *suffix);

/* Percent-encodes all but letters, digits and the characters of `kept`. */
void path_append_escaped(struct buffer *path, const char *text, const char *kept);

/* Does nothing if the path has that option already. */
void path_add_query(struct buffer *path, const char *name, const char *value);

/* Adds each of the given options that belongs in the query. */
void path_add_options(const struct cli *cli, struct buffer *path);

const char *path_client_name(const struct cli *cli);

/* The path as the user would write it, for messages. Valid until the buffer is finished. */
const char *path_for_people(const char *path, struct buffer *text);

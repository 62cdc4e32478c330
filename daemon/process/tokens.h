/* Where the daemon's tokens come from. */
#pragma once

#include "daemon/api/access.h"
#include "daemon/process/settings.h"
#include "daemon/process/state_folder.h"

/* The file that the operator supplies, by --token-file or as the systemd credential "tokens", for
 * the caller to free; or NULL. */
char *tokens_given_file(const struct settings *settings);

/* Both set `contents` to the file's text in UTF-8, for the caller to free. */
bool tokens_load_file(struct access *access, const char *path, char **contents,
                      struct problem *problem);

/* Loads the tokens in the state folder, and makes them if this is the first time. */
bool tokens_load_own(struct access *access, const struct state_folder *folder, char **contents,
                     struct problem *problem);

/* Where the daemon's tokens come from. */
#pragma once

#include "daemon/api/access.h"
#include "daemon/settings.h"
#include "daemon/state_folder.h"

/* The file that the operator supplies, by --token-file or as the systemd credential "tokens", for
 * the caller to free; or NULL. */
char *tokens_given_file(const struct settings *settings);

bool tokens_load_file(struct access *access, const char *path, struct problem *problem);

/* Loads the tokens in the state folder, and makes them if this is the first time. */
bool tokens_load_own(struct access *access, const struct state_folder *folder,
                     struct problem *problem);

/* The text of a file with a new token for each role, for the caller to free. */
char *tokens_generate(void);

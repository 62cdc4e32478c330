/* How a screen's secret gives its code, and lets it in once it is paired. */
#pragma once

#include "daemon/model/screen.h"
#include "daemon/model/world.h"

struct identity {
    char digest[SCREEN_DIGEST_SIZE];
    char code[NAME_SIZE];
};

struct identity identity_of(const char *secret);

/* The paired screen whose secret this is, or NULL. `token` may be NULL. */
const struct paired_screen *screen_of_token(const struct world *world, const char *token);

/* What access_token_mark() gives for its secret. */
uint64_t screen_token_mark(const struct paired_screen *screen);

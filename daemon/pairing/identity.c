#include "daemon/pairing/identity.h"

#include <gnutls/crypto.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"

enum {
    CODE_LENGTH = 6
};

/* Without those that are mistaken for one another from across a room. */
static const char code_letters[] = "34679ACDEFHJKLMNPRTUVWXY";

struct identity identity_of(const char *secret) {
    struct identity identity = {0};
    unsigned char digest[SCREEN_DIGEST_SIZE / 2];
    if (gnutls_hash_fast(GNUTLS_DIG_SHA256, secret, strlen(secret), digest) != 0) {
        must_exist(NULL);
    }
    for (size_t i = 0; i < sizeof digest; i++) {
        snprintf(&identity.digest[2 * i], 3, "%02x", digest[i]);
    }
    for (size_t i = 0; i < CODE_LENGTH; i++) {
        identity.code[i] = code_letters[digest[sizeof digest - 1 - i] % (sizeof code_letters - 1)];
    }
    return identity;
}

const struct paired_screen *screen_of_token(const struct world *world, const char *token) {
    if (!token || world_count(world, DOCUMENT_SCREEN) == 0) {
        return NULL;
    }
    struct identity identity = identity_of(token);
    const struct paired_screen *screen =
        (const void *)world_find(world, DOCUMENT_SCREEN, identity.code);
    return screen && strcmp(screen->digest, identity.digest) == 0 ? screen : NULL;
}

uint64_t screen_token_mark(const struct paired_screen *screen) {
    unsigned char bytes[sizeof(uint64_t)];
    for (size_t i = 0; i < sizeof bytes; i++) {
        char pair[] = {screen->digest[2 * i], screen->digest[2 * i + 1], '\0'};
        bytes[i] = (unsigned char)strtoul(pair, NULL, 16);
    }
    uint64_t mark;
    memcpy(&mark, bytes, sizeof mark);
    return mark;
}

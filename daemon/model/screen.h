/* A browser that has been paired, named by its code. It made up a secret, which is now a token with
 * view rights. Only the digest of that is kept, so reading a screen or a backup gives no access. */
#pragma once

#include "daemon/model/document.h"

enum {
    SCREEN_DIGEST_SIZE = 65 /* SHA-256 in hex */
};

struct paired_screen {
    struct document document;
    char digest[SCREEN_DIGEST_SIZE];
    char rig[NAME_SIZE];
    char display[NAME_SIZE];
    int pixels[2];
    int reloads; /* it loads its page anew when this changes */
};

/* Token files. Each token that is taken must give its own role, and nothing else may give any. */
#include "daemon/api/access.h"
#include "tests/fuzz/fuzz.h"

static enum role role_for(const struct access *access, const char *token) {
    enum role role = ROLE_NOBODY;
    access_identify(access, &(struct credentials){.token = token}, &role, &(struct problem){0});
    return role;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    static const char *const nothing[] = {NULL};
    struct access *access = access_create(nothing, nothing);
    bool taken = access_set_tokens(access, (const char *)bytes, length, &(struct problem){0});
    expect(taken == access_requires_token(access), "a file was taken in part");
    for (enum role role = ROLE_VIEW; taken && role <= ROLE_CONTROL; role++) {
        const char *token = access_token(access, role);
        expect(role_for(access, token) == (token ? role : ROLE_NOBODY), "a token has another role");
        expect(role_for(access, "") == ROLE_NOBODY, "the empty token is let in");
    }
    access_destroy(access);
    return 0;
}

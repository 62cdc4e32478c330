/* Who may do what. Every transport asks access_identify() who calls; dispatch asks access_permit().
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "protocol/base/problem.h"

/* Each may do all that those before it may. */
enum role {
    ROLE_NOBODY,
    ROLE_VIEW,
    ROLE_VISIT, /* but for the routes that are closed to visitors */
    ROLE_CONTROL,
    ROLE_MEMBER, /* another daemon of the cluster */
};

const char *role_name(enum role role);

struct access;

/* What a request shows of its caller. Any may be NULL. */
struct credentials {
    const char *token;
    const char *host;
    const char *origin;
};

/* Both lists are NULL-terminated and must outlive it. It asks for tokens once it has been given
 * any. */
struct access *access_create(const char *const *allowed_origins, const char *const *allowed_hosts);
void access_destroy(struct access *access);

/* Replaces the tokens with those of lines of "ROLE TOKEN". A problem names the line, not its text.
 */
bool access_set_tokens(struct access *access, const char *text, size_t length,
                       struct problem *problem);

/* The token by which the daemons of a cluster know each other, whatever else is required. */
void access_set_member_secret(struct access *access, const char *secret);

bool access_requires_token(const struct access *access);

/* The first token of a role, or NULL. */
const char *access_token(const struct access *access, enum role role);

/* Fails on a Host or Origin that is not allowed. Without a right token the role is ROLE_NOBODY. */
bool access_identify(const struct access *access, const struct credentials *credentials,
                     enum role *role, struct problem *problem);

/* A number by which a connection can remember its token, which may be NULL. */
uint64_t access_token_mark(const char *token);
/* What the token of that mark may do by now. */
enum role access_role_of_mark(const struct access *access, uint64_t mark);

bool access_permit(enum role held, enum role needed, struct problem *problem);

#include "daemon/api/access.h"

#include <arpa/inet.h>
#include <gnutls/crypto.h>
#include <stdlib.h>
#include <strings.h>

#include "protocol/access/token_file.h"
#include "protocol/base/alloc.h"
#include "protocol/base/buffer.h"

enum {
    DIGEST_SIZE = 32,
    MAX_HOST_SIZE = 256
};

/* Tokens are compared by digest, so the time that it takes shows neither content nor length. */
struct token {
    enum role role;
    unsigned char digest[DIGEST_SIZE];
    char text[MAX_TOKEN_LENGTH + 1];
};

struct access {
    const char *const *allowed_origins;
    const char *const *allowed_hosts;
    struct buffer tokens;
    struct buffer member_secret; /* one token, or none */
};

static size_t token_count(const struct buffer *tokens) {
    return tokens->length / sizeof(struct token);
}

static const struct token *token_at(const struct buffer *tokens, size_t index) {
    return (const struct token *)tokens->data + index;
}

struct access *access_create(const char *const *allowed_origins, const char *const *allowed_hosts) {
    struct access *access = must_alloc(sizeof *access);
    access->allowed_origins = allowed_origins;
    access->allowed_hosts = allowed_hosts;
    return access;
}

void access_destroy(struct access *access) {
    if (access) {
        buffer_finish(&access->tokens);
        buffer_finish(&access->member_secret);
        free(access);
    }
}

static void digest_token(const char *text, unsigned char digest[DIGEST_SIZE]) {
    if (gnutls_hash_fast(GNUTLS_DIG_SHA256, text, strlen(text), digest) != 0) {
        must_exist(NULL);
    }
}

static enum role role_of(const struct buffer *tokens, const char *text) {
    unsigned char digest[DIGEST_SIZE];
    digest_token(text, digest);
    enum role role = ROLE_NOBODY;
    for (size_t i = 0; i < token_count(tokens); i++) {
        const struct token *token = token_at(tokens, i);
        role = gnutls_memcmp(digest, token->digest, DIGEST_SIZE) == 0 ? token->role : role;
    }
    return role;
}

bool access_set_tokens(struct access *access, const char *text, size_t length,
                       struct problem *problem) {
    static const enum role roles[] = {
        [TOKEN_VIEW] = ROLE_VIEW, [TOKEN_VISIT] = ROLE_VISIT, [TOKEN_CONTROL] = ROLE_CONTROL};
    struct token_file file;
    bool valid = token_file_parse(&file, text, length, problem);
    if (valid) {
        access->tokens.length = 0;
        for (size_t i = 0; i < file.count; i++) {
            const struct token_line *line = &file.lines[i];
            struct token token = {.role = roles[line->role]};
            memcpy(token.text, line->token, strlen(line->token) + 1);
            digest_token(token.text, token.digest);
            buffer_append(&access->tokens, &token, sizeof token);
        }
    }
    token_file_finish(&file);
    return valid;
}

void access_set_member_secret(struct access *access, const char *secret) {
    struct token token = {.role = ROLE_MEMBER};
    digest_token(secret, token.digest);
    access->member_secret.length = 0;
    buffer_append(&access->member_secret, &token, sizeof token);
}

bool access_requires_token(const struct access *access) {
    return access->tokens.length > 0;
}

const char *access_token(const struct access *access, enum role role) {
    for (size_t i = 0; i < token_count(&access->tokens); i++) {
        if (token_at(&access->tokens, i)->role == role) {
            return token_at(&access->tokens, i)->text;
        }
    }
    return NULL;
}

/* Takes the host out of "host", "host:port" or "[address]:port". Empty if it is none of those. */
static void host_of(const char *authority, char host[MAX_HOST_SIZE]) {
    bool is_bracketed = *authority == '[';
    const char *start = authority + is_bracketed;
    size_t length = strcspn(start, is_bracketed ? "]" : ":");
    const char *port = start + length + (start[length] == ']');
    bool is_valid = length < MAX_HOST_SIZE &&
                    (!*port || (*port == ':' && !port[1 + strspn(port + 1, "0123456789")]));
    length = is_valid ? length : 0;
    memcpy(host, start, length);
    host[length] = '\0';
}

static bool is_ip_address(const char *host) {
    struct in6_addr address;
    return inet_pton(AF_INET, host, &address) == 1 || inet_pton(AF_INET6, host, &address) == 1;
}

static bool is_loopback(const char *host) {
    return strcasecmp(host, "localhost") == 0 || strcmp(host, "::1") == 0 ||
           (strncmp(host, "127.", 4) == 0 && is_ip_address(host));
}

/* A slash at the end of a listed origin, as a browser's address bar shows it, does not count. */
static bool is_listed(const char *const *list, const char *text) {
    size_t length = strlen(text);
    for (; *list; list++) {
        if (strcmp(*list, "*") == 0 || (strncasecmp(*list, text, length) == 0 &&
                                        (!(*list)[length] || strcmp(*list + length, "/") == 0))) {
            return true;
        }
    }
    return false;
}

/* A name that anyone's DNS could point at this machine would let their page call us as its own. */
static bool check_host(const struct access *access, const char *authority,
                       struct problem *problem) {
    char host[MAX_HOST_SIZE];
    host_of(authority, host);
    return is_ip_address(host) || is_loopback(host) || is_listed(access->allowed_hosts, host) ||
           is_listed(access->allowed_hosts, authority) ||
           problem_set(problem, PROBLEM_FORBIDDEN, NULL,
                       "the host \"%.100s\" is not allowed; start camrigd with --allow-host %.100s",
                       authority, host);
}

static bool check_origin(const struct access *access, const struct credentials *credentials,
                         struct problem *problem) {
    const char *origin = credentials->origin;
    const char *separator = strstr(origin, "://");
    const char *authority = separator ? separator + 3 : "";
    char host[MAX_HOST_SIZE];
    host_of(authority, host);
    bool is_own = *authority && credentials->host && strcasecmp(authority, credentials->host) == 0;
    return is_own || is_loopback(host) || is_listed(access->allowed_origins, origin) ||
           problem_set(
               problem, PROBLEM_FORBIDDEN, NULL,
               "the origin \"%.100s\" is not allowed; start camrigd with --allow-origin %.100s",
               origin, origin);
}

bool access_identify(const struct access *access, const struct credentials *credentials,
                     enum role *role, struct problem *problem) {
    if (credentials->token && access->member_secret.length > 0 &&
        (*role = role_of(&access->member_secret, credentials->token)) == ROLE_MEMBER) {
        return true;
    }
    if (access_requires_token(access)) {
        *role = credentials->token ? role_of(&access->tokens, credentials->token) : ROLE_NOBODY;
        return true;
    }
    bool is_allowed = (!credentials->host || check_host(access, credentials->host, problem)) &&
                      (!credentials->origin || check_origin(access, credentials, problem));
    *role = is_allowed ? ROLE_CONTROL : ROLE_NOBODY;
    return is_allowed;
}

uint64_t access_token_mark(const char *token) {
    uint64_t mark = 0;
    if (token) {
        unsigned char digest[DIGEST_SIZE];
        digest_token(token, digest);
        memcpy(&mark, digest, sizeof mark);
    }
    return mark;
}

enum role access_role_of_mark(const struct access *access, uint64_t mark) {
    for (size_t i = 0; i < token_count(&access->tokens); i++) {
        const struct token *token = token_at(&access->tokens, i);
        if (memcmp(token->digest, &mark, sizeof mark) == 0) {
            return token->role;
        }
    }
    return ROLE_NOBODY;
}

bool access_permit(enum role held, enum role needed, struct problem *problem) {
    if (held >= needed) {
        return true;
    }
    if (held == ROLE_NOBODY) {
        return problem_set(
            problem, PROBLEM_UNAUTHORIZED, NULL,
            "the token is missing or wrong; send it as \"Authorization: Bearer TOKEN\"");
    }
    return problem_set(problem, PROBLEM_FORBIDDEN, NULL,
                       "this needs the control token, not the %s token", role_name(held));
}

const char *role_name(enum role role) {
    switch (role) {
    case ROLE_NOBODY:
        break;
    case ROLE_VIEW:
        return "view";
    case ROLE_VISIT:
        return "visit";
    case ROLE_CONTROL:
        return "control";
    case ROLE_MEMBER:
        return "member";
    }
    return "none";
}

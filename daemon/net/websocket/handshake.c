#include "daemon/net/websocket/handshake.h"

#include <gnutls/crypto.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    KEY_LENGTH = 24,
    SHA1_SIZE = 20
};

/* The first item that starts with `prefix`, or is all of it if `whole`. */
static const char *find_item(const char *header, const char *prefix, bool whole, size_t *length) {
    size_t prefix_length = strlen(prefix);
    for (; header && *(header += strspn(header, ", \t")); header += *length) {
        *length = strcspn(header, ", \t");
        if (strncasecmp(header, prefix, prefix_length) == 0 &&
            (!whole || *length == prefix_length)) {
            return header;
        }
    }
    return NULL;
}

bool header_has_item(const char *header, const char *item) {
    size_t length;
    return find_item(header, item, true, &length) != NULL;
}

static bool is_key(const char *key) {
    static const char base64[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    return key && strspn(key, base64) == KEY_LENGTH - 2 && strcmp(key + KEY_LENGTH - 2, "==") == 0;
}

static bool answer_key(const char *key, struct handshake *handshake) {
    char salted[64];
    int length = snprintf(salted, sizeof salted, "%.24s258EAFA5-E914-47DA-95CA-C5AB0DC85B11", key);
    unsigned char digest[SHA1_SIZE];
    gnutls_datum_t encoded;
    if (gnutls_hash_fast(GNUTLS_DIG_SHA1, salted, length, digest) != 0 ||
        gnutls_base64_encode2(&(gnutls_datum_t){digest, sizeof digest}, &encoded) != 0) {
        return false;
    }
    snprintf(handshake->accept, sizeof handshake->accept, "%.*s", (int)encoded.size, encoded.data);
    gnutls_free(encoded.data);
    return true;
}

bool handshake_read(const struct handshake_request *request, struct handshake *handshake,
                    struct problem *problem) {
    static const char bearer[] = "bearer.";
    *handshake = (struct handshake){.offers_camrig = header_has_item(request->protocols, "camrig")};
    if (strcmp(request->http_version, "HTTP/1.0") == 0) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                           "a WebSocket needs HTTP/1.1; nginx needs \"proxy_http_version 1.1\"");
    }
    if (!header_has_item(request->connection, "upgrade")) {
        return problem_set(
            problem, PROBLEM_BAD_REQUEST, NULL,
            "a WebSocket needs \"Connection: Upgrade\"; a proxy on the way may have dropped it");
    }
    if (!request->version || strcmp(request->version, "13") != 0) {
        return problem_set(problem, PROBLEM_UPGRADE, NULL, "Sec-WebSocket-Version must be 13");
    }
    if (!is_key(request->key)) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                           "Sec-WebSocket-Key must be 16 bytes in base64");
    }
    size_t length;
    const char *item = find_item(request->protocols, bearer, false, &length);
    if (item) {
        snprintf(handshake->token, sizeof handshake->token, "%.*s", (int)(length - strlen(bearer)),
                 item + strlen(bearer));
    }
    return answer_key(request->key, handshake) ||
           problem_set(problem, PROBLEM_UNAVAILABLE, NULL, "SHA-1 is not available");
}

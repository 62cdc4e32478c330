#include "clients/c/upgrade.h"

#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>
#include <stdio.h>
#include <stdlib.h>

#include "clients/c/error.h"
#include "protocol/base/alloc.h"

enum {
    LONGEST_RESPONSE = 64 * 1024,
    BASE64_SIZE = 32,
};

static void to_base64(char text[BASE64_SIZE], unsigned char *bytes, unsigned count) {
    gnutls_datum_t encoded = {0};
    gnutls_base64_encode2(&(gnutls_datum_t){bytes, count}, &encoded);
    snprintf(text, BASE64_SIZE, "%.*s", (int)encoded.size, (char *)must_exist(encoded.data));
    gnutls_free(encoded.data);
}

void upgrade_write_request(struct upgrade *upgrade, const struct endpoint *endpoint,
                           const char *token, struct buffer *out) {
    unsigned char nonce[16] = {0};
    char key[BASE64_SIZE];
    gnutls_rnd(GNUTLS_RND_NONCE, nonce, sizeof nonce);
    to_base64(key, nonce, sizeof nonce);

    unsigned char digest[20] = {0};
    char *salted = must_format("%s258EAFA5-E914-47DA-95CA-C5AB0DC85B11", key);
    gnutls_hash_fast(GNUTLS_DIG_SHA1, salted, strlen(salted), digest);
    free(salted);
    to_base64(upgrade->accept, digest, sizeof digest);

    buffer_printf(out,
                  "GET %s HTTP/1.1\r\n"
                  "Host: %s\r\n"
                  "User-Agent: libcamrig/" CAMRIG_VERSION "\r\n"
                  "Connection: Upgrade\r\n"
                  "Upgrade: websocket\r\n"
                  "Sec-WebSocket-Version: 13\r\n"
                  "Sec-WebSocket-Protocol: camrig\r\n"
                  "Sec-WebSocket-Key: %s\r\n",
                  endpoint->target, endpoint->url.host, key);
    if (token) {
        buffer_printf(out, "Authorization: Bearer %s\r\n", token);
    }
    buffer_append_text(out, "\r\n");
}

/* Where the value starts, or "". `name` is "\nName:". */
static const char *header_value(const char *head, const char *end, const char *name) {
    const char *found = strcasestr(head, name);
    if (!found || found >= end) {
        return "";
    }
    found += strlen(name);
    return found + strspn(found, " \t");
}

/* The body is a problem document, unless a proxy wrote it. A proxy may also have put the size of a
 * chunk before it. */
static void explain_refusal(const char *host, int status, const char *body,
                            struct camrig_error *error) {
    const char *start = strchr(body, '{');
    json_t *problem = start ? json_loads(start, JSON_DISABLE_EOF_CHECK, NULL) : NULL;
    if (json_object_get(problem, "code")) {
        error_from_reply(error, status, problem);
    } else {
        error_set(error, ERROR_UNREACHABLE, "%s answered %d in place of a WebSocket", host, status);
    }
    json_decref(problem);
}

enum upgrade_result upgrade_read_response(const struct upgrade *upgrade, const char *host,
                                          struct buffer *in, bool ended,
                                          struct camrig_error *error) {
    const char *head = buffer_text(in);
    const char *end = strstr(head, "\r\n\r\n");
    bool more_may_come = !ended && in->length < LONGEST_RESPONSE;
    if (!end && more_may_come) {
        return UPGRADE_INCOMPLETE;
    }
    if (!end || strncmp(head, "HTTP/1.", 7) != 0 || end - head < 12) {
        error_set(error, ERROR_UNREACHABLE, "%s gave no HTTP answer", host);
        return UPGRADE_REFUSED;
    }
    const char *body = end + 4;
    int status = (int)strtol(head + 8, NULL, 10);
    const char *accept = header_value(head, end, "\nSec-WebSocket-Accept:");
    if (status == 101 && strncmp(accept, upgrade->accept, strlen(upgrade->accept)) == 0) {
        buffer_consume(in, (size_t)(body - head));
        return UPGRADE_ACCEPTED;
    }
    size_t promised = strtoul(header_value(head, end, "\nContent-Length:"), NULL, 10);
    bool chunked = *header_value(head, end, "\nTransfer-Encoding:") != '\0';
    bool whole = chunked ? strstr(body, "0\r\n\r\n") != NULL : strlen(body) >= promised;
    if (!whole && more_may_come) {
        return UPGRADE_INCOMPLETE;
    }
    explain_refusal(host, status, body, error);
    return UPGRADE_REFUSED;
}

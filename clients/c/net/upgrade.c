#include "clients/c/net/upgrade.h"

#include <stdlib.h>

#include "clients/c/error.h"
#include "clients/c/system/system.h"
#include "protocol/base/alloc.h"

enum {
    LONGEST_REFUSAL = 64 * 1024,
    KEY_LENGTH = 24,
    SALTED_LENGTH = 60,
    SHA1_SIZE = 20,
};

static void to_base64(char *text, const uint8_t *bytes, size_t count) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < count; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++) {
            group = group << 8 | (at + i < count ? bytes[at + i] : 0);
        }
        for (size_t i = 0; i < 4; i++) {
            *text++ = (char)(at + i <= count ? digits[group >> (18 - 6 * i) & 63] : '=');
        }
    }
    *text = '\0';
}

static uint32_t rotate(uint32_t word, int bits) {
    return word << bits | word >> (32 - bits);
}

/* One block of SHA-1 (RFC 3174). The handshake uses it as a checksum, not for security. */
static void digest_block(uint32_t state[5], const uint8_t block[64]) {
    uint32_t words[80] = {0};
    for (int i = 0; i < 64; i++) {
        words[i / 4] = words[i / 4] << 8 | block[i];
    }
    for (int i = 16; i < 80; i++) {
        words[i] = rotate(words[i - 3] ^ words[i - 8] ^ words[i - 14] ^ words[i - 16], 1);
    }
    uint32_t v[5];
    memcpy(v, state, sizeof v);
    for (int i = 0; i < 80; i++) {
        uint32_t b = v[1], c = v[2], d = v[3];
        uint32_t stirred[4] = {((b & c) | (~b & d)) + 0x5a827999, (b ^ c ^ d) + 0x6ed9eba1,
                               ((b & c) | (b & d) | (c & d)) + 0x8f1bbcdc,
                               (b ^ c ^ d) + 0xca62c1d6};
        uint32_t next[5] = {rotate(v[0], 5) + stirred[i / 20] + v[4] + words[i], v[0],
                            rotate(b, 30), c, d};
        memcpy(v, next, sizeof v);
    }
    for (int i = 0; i < 5; i++) {
        state[i] += v[i];
    }
}

static void answer_key(char *accept, const char key[KEY_LENGTH]) {
    uint8_t padded[128] = {
        [SALTED_LENGTH] = 0x80, [126] = SALTED_LENGTH * 8 / 256, [127] = SALTED_LENGTH * 8 % 256};
    memcpy(padded, key, KEY_LENGTH);
    memcpy(padded + KEY_LENGTH, "258EAFA5-E914-47DA-95CA-C5AB0DC85B11", SALTED_LENGTH - KEY_LENGTH);
    uint32_t state[5] = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0};
    digest_block(state, padded);
    digest_block(state, padded + 64);
    uint8_t digest[SHA1_SIZE];
    for (int i = 0; i < SHA1_SIZE; i++) {
        digest[i] = (uint8_t)(state[i / 4] >> (24 - i % 4 * 8));
    }
    to_base64(accept, digest, sizeof digest);
}

void upgrade_write_request(struct upgrade *upgrade, const struct endpoints *endpoints,
                           const struct endpoint *endpoint, struct buffer *out) {
    uint8_t nonce[16] = {0};
    char key[KEY_LENGTH + 1];
    random_fill(nonce, sizeof nonce);
    to_base64(key, nonce, sizeof nonce);
    answer_key(upgrade->accept, key);
    char *headers = must_format("Connection: Upgrade\r\n"
                                "Upgrade: websocket\r\n"
                                "Sec-WebSocket-Version: 13\r\n"
                                "Sec-WebSocket-Protocol: camrig\r\n"
                                "Sec-WebSocket-Key: %s\r\n",
                                key);
    http_write_get(out, endpoints, endpoint, endpoint->target, headers);
    free(headers);
}

/* The body is a problem document, unless a proxy wrote it. */
static void explain_refusal(const char *host, struct http_response *response,
                            struct camrig_error *error) {
    struct value *problem = value_parse(buffer_text(&response->body), response->body.length);
    if (value_member(problem, "code")) {
        error_from_reply(error, response->status, problem);
    } else {
        error_set(error, ERROR_UNREACHABLE, "%s answered %d in place of a WebSocket", host,
                  response->status);
    }
    value_release(problem);
}

enum upgrade_result upgrade_read_response(struct upgrade *upgrade, const char *host,
                                          struct buffer *in, bool ended,
                                          struct camrig_error *error) {
    struct http_response *response = &upgrade->response;
    if (http_read_response(response, in, ended) == HTTP_INCOMPLETE &&
        response->body.length + in->length < LONGEST_REFUSAL) {
        return UPGRADE_INCOMPLETE;
    }
    if (!response->status) {
        error_set(error, ERROR_UNREACHABLE, "%s gave no HTTP answer", host);
        return UPGRADE_REFUSED;
    }
    const char *accept = http_header(response, "sec-websocket-accept:");
    if (response->status == 101 && accept &&
        strncmp(accept, upgrade->accept, strlen(upgrade->accept)) == 0) {
        return UPGRADE_ACCEPTED;
    }
    explain_refusal(host, response, error);
    return UPGRADE_REFUSED;
}

void upgrade_finish(struct upgrade *upgrade) {
    http_response_finish(&upgrade->response);
}

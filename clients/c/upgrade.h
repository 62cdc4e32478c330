/* The client's side of the WebSocket handshake, as text. */
#pragma once

#include "clients/c/endpoint.h"
#include "protocol/base/buffer.h"

struct upgrade {
    char accept[32]; /* what the server must answer */
};

enum upgrade_result {
    UPGRADE_INCOMPLETE,
    UPGRADE_ACCEPTED,
    UPGRADE_REFUSED
};

void upgrade_write_request(struct upgrade *upgrade, const struct endpoint *endpoint,
                           const char *token, struct buffer *out);

/* Judges the bytes so far; `ended` says that no more will come. On acceptance it removes the
 * response and leaves what followed. On refusal it fills in `error`. */
enum upgrade_result upgrade_read_response(const struct upgrade *upgrade, const char *host,
                                          struct buffer *in, bool ended,
                                          struct camrig_error *error);

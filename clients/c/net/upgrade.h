/* The client's side of the WebSocket handshake, as text. */
#pragma once

#include "clients/c/net/http.h"

struct upgrade {
    char accept[32]; /* what the server must answer */
    struct http_response response;
};

enum upgrade_result {
    UPGRADE_INCOMPLETE,
    UPGRADE_ACCEPTED,
    UPGRADE_REFUSED
};

void upgrade_write_request(struct upgrade *upgrade, const struct endpoints *endpoints,
                           const struct endpoint *endpoint, struct buffer *out);

/* Judges the bytes so far; `ended` says that no more will come. On acceptance it leaves in `in`
 * what followed the response. On refusal it fills in `error`. */
enum upgrade_result upgrade_read_response(struct upgrade *upgrade, const char *host,
                                          struct buffer *in, bool ended,
                                          struct camrig_error *error);

void upgrade_finish(struct upgrade *upgrade);

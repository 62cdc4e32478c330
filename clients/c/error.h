#pragma once

#include "clients/c/include/camrig.h"
#include "clients/c/value.h"

#define ERROR_UNREACHABLE "unreachable"
#define ERROR_LOST "connection_lost"
#define ERROR_ARGUMENT "invalid_argument"

/* A fault on this side. `error` may be NULL. Returns false. */
bool error_set(struct camrig_error *error, const char *code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* A refusal by the daemon. `body` is usually a problem document, but may be anything. */
void error_from_reply(struct camrig_error *error, int status, const struct value *body);

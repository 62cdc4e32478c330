/* Why a request is refused. Functions that take a problem return false after filling it in. */
#pragma once

#include <stdbool.h>

/* constant, HTTP status, `code` on the wire, `title` */
#define PROBLEM_KINDS(X)                                                                     \
    X(PROBLEM_BAD_JSON, 400, "invalid_json", "The body is not JSON")                         \
    X(PROBLEM_BAD_REQUEST, 400, "bad_request", "The request is malformed")                   \
    X(PROBLEM_UNAUTHORIZED, 401, "unauthorized", "A token is required")                      \
    X(PROBLEM_FORBIDDEN, 403, "forbidden", "The caller may not do this")                     \
    X(PROBLEM_NOT_FOUND, 404, "not_found", "There is no such thing")                         \
    X(PROBLEM_METHOD, 405, "method_not_allowed", "The path does not take this method")       \
    X(PROBLEM_TIMEOUT, 408, "timeout", "The request did not arrive in time")                 \
    X(PROBLEM_CONFLICT, 409, "conflict", "The present state does not allow this")            \
    X(PROBLEM_IN_USE, 409, "in_use", "The document is in use")                               \
    X(PROBLEM_NOT_YOUR_TURN, 409, "not_your_turn", "Another visitor has the camera")         \
    X(PROBLEM_PRECONDITION, 412, "precondition_failed", "The document has another revision") \
    X(PROBLEM_TOO_LARGE, 413, "too_large", "The request is too large")                       \
    X(PROBLEM_WRONG_TYPE, 422, "wrong_type", "A field has the wrong type")                   \
    X(PROBLEM_INVALID_VALUE, 422, "invalid_value", "A field has a wrong value")              \
    X(PROBLEM_MISSING_FIELD, 422, "missing_field", "A field is missing")                     \
    X(PROBLEM_UNKNOWN_FIELD, 422, "unknown_field", "A field is not known")                   \
    X(PROBLEM_UNKNOWN_OPTION, 422, "unknown_option", "A query option is not known")          \
    X(PROBLEM_CONTRADICTION, 422, "conflicting_fields", "Two fields disagree")               \
    X(PROBLEM_LIMIT, 422, "limit_exceeded", "A limit would be passed")                       \
    X(PROBLEM_LOCKED, 423, "locked", "The camera is locked")                                 \
    X(PROBLEM_UPGRADE, 426, "websocket_required", "This needs a WebSocket")                  \
    X(PROBLEM_UNAVAILABLE, 503, "unavailable", "The daemon cannot do this now")              \
    X(PROBLEM_STORAGE, 507, "not_saved", "The change is live but not saved")

enum problem_kind {
#define X(constant, status, code, title) constant,
    PROBLEM_KINDS(X)
#undef X
};

struct problem {
    enum problem_kind kind;
    char field[160]; /* "projection.near", or empty */
    char detail[400];
    int line, column; /* where text stops being JSON, from 1; else 0 */
    int position;     /* of the request in its batch, from 1; else 0 */
};

/* Fills in the problem and returns false. `field` may be NULL. A detail is a sentence for people,
 * without a full stop; it names the field too, since many clients show nothing else. */
bool problem_set(struct problem *problem, enum problem_kind kind, const char *field,
                 const char *format, ...) __attribute__((format(printf, 4, 5)));

/* Says where a part's problem lies in the whole: "keys[2]" makes the field "eye" "keys[2].eye", and
 * heads the detail. Returns false. */
bool problem_within(struct problem *problem, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Ends the detail with the nearest of the NULL-terminated `known` names. Returns false. */
bool problem_suggest(struct problem *problem, const char *given, const char *const *known);

int problem_status(const struct problem *problem);
const char *problem_code(const struct problem *problem);
const char *problem_title(const struct problem *problem);

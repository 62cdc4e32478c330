/* A call to the daemon, over whichever of its URLs answers. */
#pragma once

#include "clients/cli/cli.h"
#include "protocol/base/buffer.h"

struct request {
    const char *method;
    const char *path;            /* from path_of_target() and its like */
    const json_t *body;          /* or NULL */
    const struct buffer *upload; /* bytes to send in place of a body, or NULL */
    bool is_optional;            /* if no daemon is there, succeed with the status 0 */
    bool only_if_new;
    bool anonymous; /* without the token */
};

struct reply {
    long status;
    json_t *body; /* NULL if it has none; the caller releases it */
};

/* Adds the options that belong in the query and the headers. A read goes to each URL until one
 * answers; a write goes on to the next only if none of it was sent. Any answer of a camrigd is a
 * success here; anything else is told to the user. */
bool request_send(struct cli *cli, const struct request *request, struct reply *reply);

/* Whether the reply is a success. If not it tells the user, and releases the body. */
bool reply_accept(struct cli *cli, struct reply *reply);

/* Both together: the body of a success, which is JSON's null if it has none, or NULL. It takes over
 * `path` and `body`, and a NULL path, whose failure has been told, fails at once. */
json_t *request_json(struct cli *cli, const char *method, char *path, json_t *body);

/* PATCH, or PUT if the document is not there yet or --replace is given. */
bool request_save(struct cli *cli, const char *path, json_t *body, struct reply *reply);

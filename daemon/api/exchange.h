/* A request and its response, whatever the transport. */
#pragma once

#include "daemon/api/target.h"

struct request {
    enum method method;
    const char *url;    /* path and query, as the caller spelled them */
    const json_t *body; /* or NULL */
    const char *if_match;
    const char *if_none_match;
    const char *client; /* unless the URL names one */
    enum role role;
    struct peer *peer;
    /* The caller wants to hear only of a refusal, so nothing waits for the disk. */
    bool live;
    bool accepts_gzip;
};

struct response {
    int status;
    uint64_t rev; /* for the ETag; 0 for none */
    bool is_problem;
    struct buffer body;
    struct raw_body raw;
};

/* A request on its way. It belongs to the transport. */
struct exchange {
    struct response response;
    /* Called when a response that was put off is there. It may finish and free the exchange. */
    void (*answered)(struct exchange *exchange);

    /* The rest is the API's. */
    struct list link;
    struct target target;
    uint64_t awaited_rev;
    struct task *task; /* while that makes the response */
    call_handler *resume;
    uint64_t token;
};

void exchange_init(struct exchange *exchange, void (*answered)(struct exchange *exchange));
/* Ends its wait, without calling `answered`. A write that was made stands. */
void exchange_withdraw(struct exchange *exchange);
/* Also withdraws one that is still waiting; its write stands. */
void exchange_finish(struct exchange *exchange);

/* Replaces the response with a problem document. */
void response_refuse(struct response *response, const struct problem *problem);

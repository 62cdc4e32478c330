#include "daemon/net/context.h"

#include "daemon/net/limits.h"

void net_context_init(struct net_context *net, struct api *api) {
    net->loop = api->runtime->loop;
    net->api = api;
    net->linger = linger_create(net->loop);
    net->parser = parser_create(net->loop);
    budget_init(&net->input, MAX_INPUT_BYTES);
    budget_init(&net->restores, MAX_RESTORE_BYTES);
    budget_init(&net->unsent, MAX_UNSENT_BYTES);
}

void net_context_finish(struct net_context *net) {
    parser_destroy(net->parser);
    linger_destroy(net->linger);
}

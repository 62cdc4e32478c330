#include "daemon/net/context.h"

#include "daemon/net/limits.h"

void commons_init(struct commons *commons, struct api *api) {
    commons->api = api;
    commons->linger = linger_create(api->loop);
    commons->parser = parser_create(api->loop);
    budget_init(&commons->input, MAX_INPUT_BYTES);
    budget_init(&commons->restores, MAX_RESTORE_BYTES);
    budget_init(&commons->output, MAX_OUTPUT_BYTES);
}

void commons_finish(struct commons *commons) {
    parser_destroy(commons->parser);
    linger_destroy(commons->linger);
}

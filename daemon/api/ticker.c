#include "daemon/api/ticker.h"

#include <stddef.h>

struct ticker *ticker_create(struct api *api) {
    (void)api;
    return NULL;
}

void ticker_destroy(struct ticker *ticker) {
    (void)ticker;
}

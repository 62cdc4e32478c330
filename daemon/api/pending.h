/* Exchanges whose response is put off: until a motion ends, and until the disk has the write. */
#pragma once

#include "daemon/api/api.h"

struct waiting *waiting_create(struct api *api);
void waiting_destroy(struct waiting *waiting);

/* Keeps an exchange whose handler called call_defer(). */
void waiting_defer(struct waiting *waiting, struct exchange *exchange, const struct call *call);

/* Keeps the exchange until every change so far is saved. False if that is so already. */
bool waiting_hold_until_saved(struct waiting *waiting, struct exchange *exchange);

/* Answers those that waited for changes up to `rev`: as they are, or else with the failure. */
void waiting_saved(struct waiting *waiting, uint64_t rev, const struct problem *failure);

/* Answers all that still wait with the problem. */
void waiting_refuse_all(struct waiting *waiting, const struct problem *problem);

/* Exchanges whose response is put off: until a motion ends, and until the disk has the write. */
#pragma once

#include "daemon/api/services.h"

struct pending *pending_create(struct services *services);
void pending_destroy(struct pending *pending);

/* Keeps an exchange whose handler called call_defer(). */
void pending_defer(struct pending *pending, struct exchange *exchange, const struct call *call);

/* Keeps the exchange until every change so far is saved. False if that is so already. */
bool pending_hold_until_saved(struct pending *pending, struct exchange *exchange);

/* Answers those that waited for changes up to `rev`: as they are, or else with the failure. */
void pending_saved(struct pending *pending, uint64_t rev, const struct problem *failure);

/* Answers all that still wait with the problem. */
void pending_refuse_all(struct pending *pending, const struct problem *problem);

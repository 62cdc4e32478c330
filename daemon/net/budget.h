/* Bounds the memory that all clients hold together. Each of them has a claim on a budget. */
#pragma once

#include <stddef.h>

#include "protocol/base/list.h"

enum {
    /* A claim this small always succeeds, so hogs cannot lock out ordinary calls. */
    BUDGET_SMALL_CLAIM = 16 << 10
};

struct budget {
    size_t limit;
    size_t used;
    size_t evicted;     /* of `used`: the part that is about to be freed */
    struct list claims; /* those that could be evicted */
};

struct claim {
    struct budget *budget;
    size_t bytes;
    /* Must see to it that the claim is finished soon, but not from inside this call. */
    void (*evict)(void *context);
    void *context;
    bool is_evicted;
    struct list link;
};

void budget_init(struct budget *budget, size_t limit);

/* `evict` may be NULL on a budget where nobody insists. */
void claim_init(struct claim *claim, struct budget *budget, void (*evict)(void *context),
                void *context);
/* Gives everything back. Harmless on a zeroed or finished claim. */
void claim_finish(struct claim *claim);

bool claim_fits(const struct claim *claim, size_t bytes);

/* Makes the claim `bytes` in all, if that fits. */
bool claim_try(struct claim *claim, size_t bytes);

/* The same, but evicts the largest of the others to make room, and may pass the limit if it is
 * alone. Fails only while another whole budget's worth is evicted and not yet freed. */
bool claim_insist(struct claim *claim, size_t bytes);

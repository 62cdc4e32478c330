#include "daemon/net/budget.h"

#include "protocol/base/alloc.h"

void budget_init(struct budget *budget, size_t limit) {
    *budget = (struct budget){.limit = limit};
    list_init(&budget->claims);
}

void claim_init(struct claim *claim, struct budget *budget, void (*evict)(void *context),
                void *context) {
    *claim = (struct claim){.budget = budget, .evict = evict, .context = context};
    list_init(&claim->link);
}

static void resize(struct claim *claim, size_t bytes) {
    struct budget *budget = claim->budget;
    budget->used = budget->used - claim->bytes + bytes;
    if (claim->is_evicted) {
        budget->evicted = budget->evicted - claim->bytes + bytes;
    }
    claim->bytes = bytes;
    list_remove(&claim->link);
    if (bytes > BUDGET_SMALL_CLAIM && !claim->is_evicted) {
        list_append(&budget->claims, &claim->link);
    }
}

void claim_finish(struct claim *claim) {
    if (claim->budget) {
        resize(claim, 0);
    }
}

bool claim_fits(const struct claim *claim, size_t bytes) {
    const struct budget *budget = claim->budget;
    return bytes <= BUDGET_SMALL_CLAIM || bytes <= claim->bytes ||
           budget->used - claim->bytes + bytes <= budget->limit;
}

bool claim_try(struct claim *claim, size_t bytes) {
    if (!claim_fits(claim, bytes)) {
        return false;
    }
    resize(claim, bytes);
    return true;
}

static struct claim *largest_other(const struct claim *claim) {
    struct claim *largest = NULL;
    list_for_each (link, &claim->budget->claims) {
        struct claim *other = CONTAINER_OF(link, struct claim, link);
        if (other != claim && (!largest || other->bytes > largest->bytes)) {
            largest = other;
        }
    }
    return largest;
}

bool claim_insist(struct claim *claim, size_t bytes) {
    struct budget *budget = claim->budget;
    if (claim_try(claim, bytes)) {
        return true;
    }
    if (budget->evicted >= budget->limit) {
        return false;
    }
    resize(claim, bytes);
    struct claim *victim;
    while (budget->used - budget->evicted > budget->limit && (victim = largest_other(claim))) {
        victim->is_evicted = true;
        budget->evicted += victim->bytes;
        list_remove(&victim->link);
        victim->evict(victim->context);
    }
    return true;
}

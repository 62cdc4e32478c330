#include <string.h>

#include "daemon/net/budget.h"
#include "tests/unit/suite.h"

enum {
    UNIT = 1 << 20,
    CLAIMS = 4
};

struct clients {
    struct budget budget;
    struct claim claims[CLAIMS];
    int evictions[CLAIMS];
};

static void count_eviction(void *count) {
    ++*(int *)count;
}

static void clients_init(struct clients *clients) {
    *clients = (struct clients){0};
    budget_init(&clients->budget, 10 * UNIT);
    for (int i = 0; i < CLAIMS; i++) {
        claim_init(&clients->claims[i], &clients->budget, count_eviction, &clients->evictions[i]);
    }
}

static bool has_evicted(const struct clients *clients, const int expected[CLAIMS]) {
    return memcmp(clients->evictions, expected, sizeof clients->evictions) == 0;
}

START_TEST(a_full_budget_takes_only_small_or_shrinking_claims) {
    struct clients clients;
    clients_init(&clients);
    struct claim *claims = clients.claims;
    ck_assert(claim_try(&claims[0], 4 * UNIT) && claim_try(&claims[1], 6 * UNIT));
    ck_assert(!claim_try(&claims[0], 4 * UNIT + 1));
    ck_assert(!claim_try(&claims[2], BUDGET_SMALL_CLAIM + 1));
    ck_assert(claim_try(&claims[2], BUDGET_SMALL_CLAIM));
    ck_assert(claim_try(&claims[0], 4 * UNIT - 1));
    claim_finish(&claims[1]);
    ck_assert(claim_try(&claims[2], 6 * UNIT));
    ck_assert_uint_eq(clients.budget.used, 10 * UNIT - 1);
}
END_TEST

START_TEST(insisting_evicts_the_largest_other_once) {
    struct clients clients;
    clients_init(&clients);
    struct claim *claims = clients.claims;
    ck_assert(claim_insist(&claims[0], 2 * UNIT) && claim_insist(&claims[1], 5 * UNIT));
    ck_assert(claim_insist(&claims[2], 6 * UNIT) && claim_insist(&claims[3], UNIT));
    ck_assert(has_evicted(&clients, (int[CLAIMS]){0, 1, 0, 0}));
    claim_finish(&claims[1]);
    ck_assert(clients.budget.used == 9 * UNIT && clients.budget.evicted == 0);
}
END_TEST

START_TEST(one_may_pass_the_limit_but_evicted_memory_cannot_pile_up) {
    struct clients clients;
    clients_init(&clients);
    struct claim *claims = clients.claims;
    ck_assert(claim_insist(&claims[0], 30 * UNIT));
    ck_assert_int_eq(clients.evictions[0], 0);
    ck_assert(claim_insist(&claims[1], 30 * UNIT));
    ck_assert(!claim_insist(&claims[2], UNIT));
    claim_finish(&claims[0]);
    ck_assert(claim_insist(&claims[2], UNIT));
    ck_assert(has_evicted(&clients, (int[CLAIMS]){1, 1, 0, 0}));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_full_budget_takes_only_small_or_shrinking_claims);
    tcase_add_test(tests, insisting_evicts_the_largest_other_once);
    tcase_add_test(tests, one_may_pass_the_limit_but_evicted_memory_cannot_pile_up);
}

#include <stdio.h>
#include <stdlib.h>

#include "daemon/api/call.h"
#include "tests/unit/suite.h"

START_TEST(a_subscription_follows_every_document_that_it_reads) {
    struct read_set reads = {0};
    struct call call = {.world = world_create(), .reads = &reads};
    for (int round = 0; round < 2; round++) {
        for (int i = 0; i < 9; i++) {
            char name[NAME_SIZE];
            snprintf(name, sizeof name, "c%d", i);
            ck_assert_ptr_null(call_find(&call, DOCUMENT_CAMERA, name));
        }
        call_follow(&call, DOCUMENT_RIG, "c0");
    }
    ck_assert_uint_eq(reads.count, 10);
    ck_assert_str_eq(reads.keys[8].name, "c8");
    ck_assert_int_eq(reads.keys[9].kind, DOCUMENT_RIG);
    free(reads.keys);
    world_destroy(call.world);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_subscription_follows_every_document_that_it_reads);
}

#include <stdlib.h>

#include "daemon/input/driver.h"
#include "protocol/base/alloc.h"
#include "tests/unit/suite.h"

enum {
    ROUNDS = 20000
};

#define PACKET(url, bytes) \
    { url, bytes, sizeof(bytes) - 1 }

static const struct {
    const char *url;
    const char *bytes;
    size_t length;
} samples[] = {
    PACKET("osc://127.0.0.1:0", "#bundle\0"
                                "\0\0\0\0\0\0\0\1"
                                "\0\0\0\x20/cameras/a/preset\0\0\0,sf\0p\0\0\0\x40\0\0\0"
                                "\0\0\0\x28/cameras/a/move/orbit\0\0\0,id\0\0\0\0\5"
                                "\x40\x08\0\0\0\0\0\0"),
    PACKET("freed://127.0.0.1:0/cameras/a?zoom=0:60,100:30",
           "\xd1\x01\x2d\0\0\xfb\0\0\0\0\0\0\xfa\0\xfe\x0c\0\x01\x77\0\0\0\0\0\0\0\0\0\xca"),
    PACKET("opentrack://127.0.0.1:0/rigs/a?scale=1000",
           "\0\0\0\0\0\0\x24\x40\0\0\0\0\0\0\x24\x40\0\0\0\0\0\0\xe0\x7f"
           "\0\0\0\0\0\0\xe0\x7f\0\0\0\0\0\0\x24\x40\0\0\0\0\0\0\x24\x40"),
};

START_TEST(a_bundle_becomes_a_batch) {
    struct input_url url;
    struct input_write write = {0};
    struct problem problem;
    ck_assert(input_url_parse(samples[0].url, &url, &problem));
    ck_assert(url.driver->parse(&url, (const uint8_t *)samples[0].bytes, samples[0].length, &write,
                                &problem));
    char *body = json_dumps(write.body, JSON_COMPACT);
    ck_assert_str_eq(write.url, "/v1/batch");
    ck_assert_str_eq(body, "{\"requests\":[{\"method\":\"PATCH\",\"path\":\"/v1/cameras/a\","
                           "\"body\":{\"preset\":\"p\",\"transition\":2.0}},"
                           "{\"method\":\"POST\",\"path\":\"/v1/cameras/a/move\","
                           "\"body\":{\"orbit\":[5.0,3.0]}}]}");
    ck_assert_ptr_null(write.key);
    free(body);
    input_write_finish(&write);
}
END_TEST

/* Each packet has an allocation of its own size, so that the sanitizers see any read beyond it. */
START_TEST(a_damaged_packet_gives_a_whole_write_or_a_reason) {
    struct input_url url;
    struct problem problem;
    ck_assert(input_url_parse(samples[_i].url, &url, &problem));
    srand48(_i);
    int accepted = 0;
    for (int round = 0; round < ROUNDS; round++) {
        size_t length = round % 4 ? samples[_i].length : 1 + lrand48() % samples[_i].length;
        uint8_t *bytes = must_copy(samples[_i].bytes, length);
        for (long damage = lrand48() % 4; damage > 0; damage--) {
            bytes[lrand48() % length] = round % 2 ? lrand48() : "\0/,sbNT\xff"[lrand48() % 8];
        }
        struct input_write write = {0};
        problem.detail[0] = '\0';
        bool parsed = url.driver->parse(&url, bytes, length, &write, &problem);
        if (parsed ? !write.url != !write.body : write.url || !problem.detail[0]) {
            ck_abort_msg("round %d is half parsed", round);
        }
        accepted += write.url != NULL;
        input_write_finish(&write);
        free(bytes);
    }
    ck_assert_int_gt(accepted, 0);
    ck_assert_int_lt(accepted, ROUNDS);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_bundle_becomes_a_batch);
    tcase_add_loop_test(tests, a_damaged_packet_gives_a_whole_write_or_a_reason, 0,
                        ARRAY_LENGTH(samples));
}

/* Paths and queries, with every method and as a subscription. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/stage.h"

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed) {
    return mutate_numbers(bytes, length, room, seed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    static const char rig[] =
        "{\"method\":\"PUT\",\"path\":\"/v1/rigs/a\",\"body\":{\"layout\":"
        "{\"type\":\"cave\",\"size\":[2,2,2],\"faces\":[\"front\",\"left\"]}}}";
    struct stage stage;
    stage_init(&stage);
    session_receive(&stage.session, rig, strlen(rig));
    char *url = text_of(bytes, length);
    json_t *body = json_object();
    session_admit(&stage.api, ROLE_VIEW, url, &(struct problem){0});
    for (enum method method = 0; method_names[method]; method++) {
        stage_request(&stage, method, url, body);
    }
    stage_finish(&stage);
    json_decref(body);
    free(url);
    return 0;
}

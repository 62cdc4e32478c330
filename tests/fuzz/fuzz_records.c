/* Stored records: the kind on the first line, and then the record, read in each of its forms. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/stage.h"

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed) {
    return mutate_numbers(bytes, length, room, seed);
}

static void load(enum document_kind kind, const char *record, enum record_form form) {
    /* What the seeds refer to. */
    static const char *const setting[] = {
        "{\"method\":\"PUT\",\"path\":\"/v1/cameras/lens\"}",
        "{\"method\":\"PUT\",\"path\":\"/v1/presets/home\",\"body\":{\"from\":\"main\"}}",
        "{\"method\":\"PUT\",\"path\":\"/v1/paths/tour\","
        "\"body\":{\"loop\":true,\"keys\":[{\"time\":0},{\"time\":4,\"yaw\":50}]}}",
        NULL,
    };
    struct stage stage;
    stage_init(&stage);
    for (const char *const *call = setting; *call; call++) {
        session_receive(&stage.session, *call, strlen(*call));
    }
    stage.has_trusted_record = form == RECORD_STORED;
    struct world *world = stage.runtime.world;
    world_begin(world, clock_now(&stage.clock));
    bool loaded =
        store_read_record(world, kind, record, strlen(record), form, 0, &(struct problem){0});
    world_commit(world);
    if (loaded) {
        stage_pass_time(&stage, 1);
        stage_read_all(&stage);
    }
    stage_finish(&stage);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    char *text = text_of(bytes, length);
    char *record = text;
    enum document_kind kind;
    if (document_kind_parse(strsep(&record, "\n"), &kind) && record) {
        load(kind, record, RECORD_STORED);
        load(kind, record, RECORD_BACKUP);
    }
    free(text);
    return 0;
}

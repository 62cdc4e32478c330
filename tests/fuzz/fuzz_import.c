/* SGCT, MPCDI and glTF files, and the batch that is made of them. */
#include "clients/cli/import/import.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/stage.h"

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed) {
    return mutate_numbers(bytes, length, room, seed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    struct import import;
    if (import_read(&import, (const char *)bytes, length, "made", &(struct problem){0})) {
        struct stage stage;
        stage_init(&stage);
        json_t *batch = import_batch(&import, true);
        stage_request(&stage, METHOD_POST, "/v1/batch", batch);
        stage_read_all(&stage);
        stage_finish(&stage);
        json_decref(batch);
    }
    import_finish(&import);
    return 0;
}

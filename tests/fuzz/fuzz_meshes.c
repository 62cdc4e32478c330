/* Warp meshes of every format, and PNG maps. The last byte chooses how a PFM is read. */
#include "clients/cli/import/import.h"
#include "tests/fuzz/fuzz.h"

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed) {
    return mutate_numbers(bytes, length, room, seed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    if (length == 0) {
        return 0;
    }
    struct import import;
    struct problem problem = {0};
    struct import_options options = {.name = "rig", .display = "d", .pfm = bytes[length - 1]};
    bool done = import_read(&import, (const char *)bytes, length - 1, &options, &problem);
    expect(done || *problem.detail, "a refusal gives no reason");
    import_finish(&import);
    return 0;
}

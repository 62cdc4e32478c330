/* SGCT, MPCDI, nDisplay and glTF files, and the batch that is made of them. */
#include "clients/cli/import/import.h"
#include "protocol/base/bytes.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/stage.h"

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed) {
    return mutate_numbers(bytes, length, room, seed);
}

/* Every OBJ or PFM that a file names is there, and small. */
static bool read_named_file(const struct file_source *source, const char *path,
                            struct buffer *bytes, struct problem *problem) {
    (void)source;
    if (strstr(path, ".obj")) {
        buffer_append_text(bytes, "v 0 0\nv 1 0\nv 0 1\nvt 0 0\nvt 1 0\nvt 0 1\nf 1 2 3\n");
    } else if (strstr(path, ".pfm")) {
        static const float nodes[] = {0, 0, 2, 1, 0, 2, 0, 1, 2, 1, 1, 2};
        buffer_append_text(bytes, "PF 2 2 -1\n");
        for (size_t i = 0; i < sizeof nodes / sizeof *nodes; i++) {
            bytes_append_float(bytes, nodes[i]);
        }
    }
    return bytes->length > 0 || problem_set(problem, PROBLEM_NOT_FOUND, NULL, "it is missing");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    struct import import;
    struct import_options options = {.name = "made",
                                     .files = &(struct file_source){read_named_file}};
    if (import_read(&import, (const char *)bytes, length, &options, &(struct problem){0})) {
        struct stage stage;
        stage_init(&stage);
        /* The stage has no blobs, but is to keep the rest. */
        json_t *batch = import_batch(&import, true, true);
        json_object_del(batch, "dry_run");
        stage_request(&stage, METHOD_POST, "/v1/batch", batch);
        stage_read_all(&stage);
        stage_finish(&stage);
        json_decref(batch);
    }
    import_finish(&import);
    return 0;
}

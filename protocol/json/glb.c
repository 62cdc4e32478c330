#include "protocol/json/glb.h"

#include <inttypes.h>
#include <string.h>

#include "protocol/base/bytes.h"
#include "protocol/json/parse.h"

/* Offsets in the file. */
enum {
    GLB_VERSION = 4,
    GLB_TOTAL_LENGTH = 8,
    GLB_CHUNK_LENGTH = 12,
    GLB_CHUNK_TYPE = 16,
    GLB_CHUNK_DATA = 20,
};

bool glb_detect(const char *bytes, size_t length) {
    return bytes_start_with(bytes, length, "glTF");
}

static bool check_header(const char *bytes, size_t length, struct problem *problem) {
    if (length < GLB_CHUNK_DATA) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "the GLB is cut off in its header");
    }
    uint32_t version = bytes_u32(bytes + GLB_VERSION);
    if (version != 2) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "the GLB is version %" PRIu32 "; only version 2 is read", version);
    }
    uint32_t total = bytes_u32(bytes + GLB_TOTAL_LENGTH);
    if (total > length) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "the GLB is cut off: it has %zu of its %" PRIu32 " bytes", length,
                           total);
    }
    if (memcmp(bytes + GLB_CHUNK_TYPE, "JSON", 4) != 0 ||
        bytes_u32(bytes + GLB_CHUNK_LENGTH) > length - GLB_CHUNK_DATA) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "the GLB does not start with a whole JSON chunk");
    }
    return true;
}

json_t *glb_parse(const char *bytes, size_t length, struct problem *problem) {
    if (!check_header(bytes, length, problem)) {
        return NULL;
    }
    const char *json = bytes + GLB_CHUNK_DATA;
    size_t json_length = bytes_u32(bytes + GLB_CHUNK_LENGTH);
    /* Some exporters pad with zeros where the standard asks for spaces. */
    while (json_length > 0 && json[json_length - 1] == '\0') {
        json_length--;
    }
    return parse_json(json, json_length, problem);
}

const char *glb_binary(const char *bytes, size_t length, size_t *size) {
    const size_t header = GLB_CHUNK_DATA - GLB_CHUNK_LENGTH;
    size_t start = GLB_CHUNK_DATA + (size_t)bytes_u32(bytes + GLB_CHUNK_LENGTH);
    if (length - start < header || memcmp(bytes + start + 4, "BIN", 4) != 0) {
        return NULL;
    }
    *size = bytes_u32(bytes + start);
    return *size <= length - start - header ? bytes + start + header : NULL;
}

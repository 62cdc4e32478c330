#include "protocol/blob/content.h"

#include <gnutls/crypto.h>
#include <stdio.h>

#include "protocol/blob/image.h"
#include "protocol/blob/mesh.h"

const char *const blob_type_names[] = {"mesh", "map", NULL};

void blob_name(const char *bytes, size_t length, char name[NAME_SIZE]) {
    uint8_t digest[32] = {0};
    gnutls_hash_fast(GNUTLS_DIG_SHA256, bytes, length, digest);
    for (size_t i = 0; i < sizeof digest; i++) {
        snprintf(name + 2 * i, 3, "%02x", digest[i]);
    }
}

bool blob_check(const char *bytes, size_t length, enum blob_type *type, struct problem *problem) {
    if (length > BLOB_MAX_BYTES) {
        return problem_set(problem, PROBLEM_LIMIT, NULL,
                           "a mesh or a map may take %d MiB, and this takes %.1f",
                           BLOB_MAX_BYTES >> 20, (double)length / (1 << 20));
    }
    bool is_usable;
    if (mesh_detect(bytes, length)) {
        struct mesh mesh;
        *type = BLOB_MESH;
        is_usable = mesh_decode(bytes, length, &mesh, problem);
        mesh_finish(&mesh);
    } else if (image_detect(bytes, length)) {
        struct image image;
        *type = BLOB_MAP;
        is_usable = image_decode(bytes, length, &image, problem);
        image_finish(&image);
    } else {
        is_usable = problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                                "this is neither a PNG nor a mesh in camrig's own form; `camrigctl "
                                "import` converts other meshes");
    }
    return is_usable;
}

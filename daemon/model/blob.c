#include "daemon/model/blob.h"

#include <gnutls/gnutls.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"

static void finish(struct document *document) {
    free(((struct blob *)document)->base64);
}

struct blob *blob_create(const char *name, enum blob_type type, const char *base64, size_t length) {
    struct blob *blob = document_create(DOCUMENT_BLOB, name, sizeof *blob, finish);
    blob->type = type;
    blob->base64 = must_copy(base64, length);
    blob->base64_length = length;
    return blob;
}

size_t blob_size(const struct blob *blob) {
    const char *end = blob->base64 + blob->base64_length;
    return blob->base64_length / 4 * 3 - (end[-1] == '=') - (end[-2] == '=');
}

bool blob_decode(const struct blob *blob, size_t start, size_t length, struct buffer *bytes) {
    gnutls_datum_t text = {(unsigned char *)blob->base64 + start, length};
    gnutls_datum_t decoded = {0};
    if (gnutls_base64_decode2(&text, &decoded) != GNUTLS_E_SUCCESS) {
        return false;
    }
    buffer_append(bytes, decoded.data, decoded.size);
    gnutls_free(decoded.data);
    return true;
}

bool blob_open_mesh(const struct blob *blob, struct mesh *mesh, struct problem *problem) {
    struct buffer bytes = {0};
    blob_decode(blob, 0, blob->base64_length, &bytes);
    bool done = mesh_decode(buffer_text(&bytes), bytes.length, mesh, problem);
    buffer_finish(&bytes);
    return done;
}

bool blob_open_map(const struct blob *blob, struct image *image, struct problem *problem) {
    struct buffer bytes = {0};
    blob_decode(blob, 0, blob->base64_length, &bytes);
    bool done = image_decode(buffer_text(&bytes), bytes.length, image, problem);
    buffer_finish(&bytes);
    return done;
}

enum mesh_space blob_mesh_space(const struct blob *blob) {
    enum {
        HEAD_CHARACTERS = 8,
        SPACE_AT = 4
    };
    struct buffer head = {0};
    bool is_screen = blob->base64_length > HEAD_CHARACTERS &&
                     blob_decode(blob, 0, HEAD_CHARACTERS, &head) && head.length > SPACE_AT &&
                     head.data[SPACE_AT] == MESH_SCREEN;
    buffer_finish(&head);
    return is_screen ? MESH_SCREEN : MESH_PICTURE;
}

void blob_retain(const struct blob *blob) {
    if (blob) {
        document_retain(&blob->document);
    }
}

void blob_release(const struct blob *blob) {
    if (blob) {
        document_release(&blob->document);
    }
}

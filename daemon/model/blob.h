/* An imported mesh or map. It is named by the hash of its bytes, so it never changes. */
#pragma once

#include "daemon/model/document.h"
#include "protocol/base/buffer.h"
#include "protocol/blob/content.h"
#include "protocol/blob/image.h"
#include "protocol/blob/mesh.h"

struct blob {
    struct document document;
    enum blob_type type;
    /* Kept as records have it, so that the loop only ever copies it. */
    char *base64;
    size_t base64_length;
};

/* Copies the text. */
struct blob *blob_create(const char *name, enum blob_type type, const char *base64, size_t length);

/* How many bytes the text stands for. */
size_t blob_size(const struct blob *blob);

/* Appends the bytes of `length` characters from `start`, both multiples of 4. False if they are not
 * base64. */
bool blob_decode(const struct blob *blob, size_t start, size_t length, struct buffer *bytes);

/* For a thread other than the loop's. They fail only for a damaged store. Finish the result either
 * way. */
bool blob_open_mesh(const struct blob *blob, struct mesh *mesh, struct problem *problem);
bool blob_open_map(const struct blob *blob, struct image *image, struct problem *problem);

enum mesh_space blob_mesh_space(const struct blob *blob);

/* Both take NULL. */
void blob_retain(const struct blob *blob);
void blob_release(const struct blob *blob);

typedef void blob_visitor(const struct blob *blob, void *context);

/* The numbers in a glTF file's buffers. */
#pragma once

#include "clients/cli/import/importer.h"

struct gltf_data {
    const json_t *root;
    const char *binary; /* a GLB's own chunk, or NULL */
    size_t binary_size;
    const struct file_source *files; /* or NULL */
    struct buffer *buffers;          /* each is loaded when it is first needed */
};

void gltf_data_finish(struct gltf_data *data);

/* The `*count` elements of that accessor, each of `width` finite numbers, for the caller to free.
 * NULL is a problem. */
double *gltf_read_accessor(struct gltf_data *data, const json_t *index, size_t width, size_t *count,
                           struct problem *problem);

/* The item of one of the root's arrays that `index` names, or NULL. */
const json_t *gltf_item(const json_t *object, const char *array, const json_t *index);

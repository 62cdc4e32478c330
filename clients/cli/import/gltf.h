/* glTF 2: a camera for each node that holds one. */
#pragma once

#include "clients/cli/import/importer.h"

/* `binary` is a GLB's second chunk, or NULL. */
bool gltf_read(struct importer *importer, const json_t *root, const char *binary,
               size_t binary_size);

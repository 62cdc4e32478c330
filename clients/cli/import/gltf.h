/* glTF 2: a camera for each node that holds one. */
#pragma once

#include "clients/cli/import/importer.h"

bool gltf_read(struct importer *importer, const json_t *root);

#pragma once

#include "clients/cli/import/importer.h"
#include "clients/cli/import/xml.h"

bool mpcdi_read(struct importer *importer, const struct xml *root);

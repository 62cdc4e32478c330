/* VESA's MPCDI: a region with a frustum is a projector, and one of the 2d profile is a tile. */
#pragma once

#include "clients/cli/import/importer.h"

bool mpcdi_read(struct importer *importer, const char *xml, size_t length);

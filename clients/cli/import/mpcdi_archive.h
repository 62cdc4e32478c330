/* The zip around MPCDI's XML. */
#pragma once

#include "clients/cli/import/importer.h"

bool mpcdi_archive_read(struct importer *importer, const char *bytes, size_t length);

#pragma once

#include "clients/cli/import/importer.h"

/* The JSON of Unreal's .ndisplay file. */
bool ndisplay_read(struct importer *importer, const json_t *root);

/* SGCT's cluster file: each flat viewport is a screen. */
#pragma once

#include "clients/cli/import/importer.h"

bool sgct_read(struct importer *importer, const json_t *root);

/* Other systems' files to camrig's documents. Bytes in, JSON out: no daemon is used. */
#pragma once

#include "clients/cli/import/importer.h"

/* Finds the format from the content. Finish the import whether or not this succeeds. */
bool import_read(struct import *import, const char *bytes, size_t length,
                 const struct import_options *options, struct problem *problem);
void import_finish(struct import *import);

/* The body of the batch that writes the documents and asks for each rig's report, for the caller to
 * release. Unless `replace`, it fails if a new document exists. A dry run names no blobs, so it can
 * be sent before they are stored. */
json_t *import_batch(const struct import *import, bool replace, bool is_dry_run);

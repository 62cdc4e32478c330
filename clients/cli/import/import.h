/* Other systems' files to camrig's documents. Bytes in, JSON out: no file and no daemon is used. */
#pragma once

#include "clients/cli/import/importer.h"

/* Finds the format from the content. What is made is called `name`, which must be valid; several
 * cameras get names that start with it. Finish the import whether or not this succeeds. */
bool import_read(struct import *import, const char *bytes, size_t length, const char *name,
                 struct problem *problem);
void import_finish(struct import *import);

/* The body of the batch that makes the documents, for the caller to release. Unless `replace`, it
 * fails if any of them exists. */
json_t *import_batch(const struct import *import, bool replace);

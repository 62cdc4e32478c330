/* The built files of the pages, which are part of the program. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct page_file {
    const char *content_type;
    const char *bytes;
    size_t size;
    uint64_t tag; /* differs for each content and encoding, and is never 0 */
};

/* Fails for an unknown name, and for every name in a daemon built without the pages. */
bool pages_files_find(const char *name, bool gzip, struct page_file *file);

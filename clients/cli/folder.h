/* The files round a configuration, whose paths may be those of another machine. */
#pragma once

#include "clients/cli/import/importer.h"

struct folder {
    struct file_source source;
    char *path;
};

/* For the folder that holds `file`. */
void folder_init(struct folder *folder, const char *file);
void folder_finish(struct folder *folder);

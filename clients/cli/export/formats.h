/* The files that other warpers read. Nothing here touches the disk. */
#pragma once

#include <jansson.h>

#include "clients/cli/export/raster.h"

struct export {
    const char *path; /* of the file that is asked for */
    const json_t *rig;
    json_t *files; /* path to a string of the bytes, which are not text */

    /* What MPCDI gathers before it packs its archive. */
    json_t *members; /* like `files` */
    struct buffer buffers, filesets;
    size_t count;
    bool is_2d;
};

struct export_format {
    const char *extension;
    bool holds_many;
    bool (*add)(struct export *export, const struct exported_display *display,
                struct problem *problem);
    bool (*end)(struct export *export, struct problem *problem); /* or NULL */
};

/* By the path's extension; NULL if there is none for that. */
const struct export_format *export_format_of(const char *path);

/* Moves the bytes into `files` under that name. */
void export_keep(json_t *files, const char *name, struct buffer *bytes);

bool mpcdi_add(struct export *export, const struct exported_display *display,
               struct problem *problem);
bool mpcdi_end(struct export *export, struct problem *problem);

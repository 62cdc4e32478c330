/* One of SGCT's viewports as displays, and what its reader shares with that of the cluster. */
#pragma once

#include "clients/cli/import/importer.h"

struct sgct {
    struct importer *importer;
    struct vec3 head;
    json_t *displays;
    json_t *skipped;  /* "n1w1v1 (OddProjection)" */
    json_t *left_out; /* the keys that nothing reads */
};

struct sgct_window {
    const char *label;
    double size[2];       /* in pixels, or 0 */
    double resolution[2]; /* of the picture that is drawn, before any mesh */
    bool is_mirrored;
};

/* Tells of the keys that are not among the NULL-terminated `used`. */
void sgct_note_other_keys(struct sgct *file, const struct reader *reader, const char *where,
                          const char *const *used);

bool sgct_read_viewport(struct sgct *file, const struct sgct_window *window,
                        const struct reader *viewport, const char *name);

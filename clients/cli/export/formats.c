#include "clients/cli/export/formats.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

void export_keep(json_t *files, const char *name, struct buffer *bytes) {
    json_object_set_new_nocheck(files, name, json_stringn_nocheck(bytes->data, bytes->length));
    buffer_finish(bytes);
}

/* Rows run from the bottom, and y and v upward. The intensity multiplies the signal; -1 marks a
 * node that shows nothing. */
static bool add_bourke(struct export *export, const struct exported_display *display,
                       struct problem *problem) {
    (void)problem;
    struct raster mesh = raster_of_mesh(display);
    struct buffer text = {0};
    double aspect = (double)display->width / (double)display->height;
    buffer_printf(&text, "2\n%zu %zu\n", mesh.columns, mesh.rows);
    for (size_t up = 0; up < mesh.rows; up++) {
        for (size_t column = 0; column < mesh.columns; column++) {
            size_t index = (mesh.rows - 1 - up) * mesh.columns + column;
            const struct raster_node *node = &mesh.nodes[index];
            double light[3];
            raster_light(&mesh, display->warp, index, light);
            double intensity =
                pow((light[0] + light[1] + light[2]) / 3, 1.0 / display->warp->gamma);
            /* Players drop the cells round a node whose u or v is out of range. */
            buffer_printf(&text, "%.6f %.6f %.6f %.6f %.6f\n",
                          aspect * (2 * (double)column / (double)(mesh.columns - 1) - 1),
                          2 * (double)up / (double)(mesh.rows - 1) - 1, fmin(fmax(node->u, 0), 1),
                          fmin(fmax(1 - node->v, 0), 1), isnan(node->u) ? -1 : intensity);
        }
    }
    export_keep(export->files, export->path, &text);
    raster_finish(&mesh);
    return true;
}

/* "left.pfm" has "left-blend.png" beside it. */
static void keep_beside(struct export *export, const char *role, struct buffer *png) {
    int stem = (int)(strrchr(export->path, '.') - export->path);
    char *path = must_format("%.*s-%s.png", stem, export->path, role);
    export_keep(export->files, path, png);
    free(path);
}

static bool add_uv_map(struct export *export, const struct exported_display *display,
                       struct problem *problem) {
    (void)problem;
    struct raster pixels = raster_of_pixels(display);
    struct buffer bytes = {0};
    if (strcasecmp(strrchr(export->path, '.'), ".pfm") == 0) {
        raster_encode_pfm(&pixels, &bytes);
    } else {
        raster_encode_uv(&pixels, &bytes);
    }
    export_keep(export->files, export->path, &bytes);
    raster_encode_blend(&pixels, display->warp, &bytes);
    keep_beside(export, "blend", &bytes);
    if (raster_encode_black(display->warp, &bytes)) {
        keep_beside(export, "black", &bytes);
    }
    raster_finish(&pixels);
    return true;
}

static const struct export_format formats[] = {
    {".mpcdi", true, mpcdi_add, mpcdi_end},
    {".data", false, add_bourke, NULL},
    {".pfm", false, add_uv_map, NULL},
    {".png", false, add_uv_map, NULL},
};

const struct export_format *export_format_of(const char *path) {
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < ARRAY_LENGTH(formats); i++) {
        if (strcasecmp(extension, formats[i].extension) == 0) {
            return &formats[i];
        }
    }
    return NULL;
}

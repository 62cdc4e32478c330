/* The triangles that lay a display's picture on its output: its lens, imported mesh, grid and
 * corners in one. Like all of this folder it is too slow for the loop, and any thread may use it.
 */
#pragma once

#include "daemon/model/rig/display_set.h"

struct sheet_vertex {
    struct vec2 output;
    /* x and y in the picture. z is how far a point of a curved screen lies in front of the
     * display's plane, in widths of the display; else 0. */
    struct vec3 source;
    double weight; /* (source, 1) times this is linear in the output */
    double gain;
};

/* `struct sheet sheet = {0}` is empty. */
struct sheet {
    size_t vertex_count, triangle_count;
    struct sheet_vertex *vertices;
    uint32_t (*triangles)[3];
};

/* Fails only for a damaged store. Finish the sheet either way. */
bool sheet_build(struct sheet *sheet, const struct named_display *named, struct problem *problem);
void sheet_finish(struct sheet *sheet);

/* False only if the triangle lies wholly outside the output. */
bool sheet_may_show(const struct sheet *sheet, size_t triangle);

/* Appends the mesh that nodes draw, in the form that docs/porting.md gives. */
void sheet_encode(const struct sheet *sheet, const struct display *display, struct buffer *out);

/* Whether the display's picture has this point: it is within its edges, and a fisheye's rim. */
bool picture_has(const struct display *display, struct vec2 point);

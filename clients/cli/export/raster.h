/* A display's whole warp, sampled on a regular grid over its output, as other warpers take it. */
#pragma once

#include "clients/c/include/camrig.h"
#include "protocol/blob/image.h"
#include "protocol/geometry/display.h"

struct exported_display {
    const char *name;
    struct display shape;
    size_t width, height; /* of the output, in pixels */
    const struct camrig_warp *warp;
    float texture_matrix[16]; /* of a flat display's one pass */
};

struct raster_node {
    /* The point of the picture from its top left, or NaN. A fisheye's picture is its whole dome
     * master, whatever the crop. */
    float u, v;
    float share; /* the mesh's gain */
};

struct raster {
    size_t columns, rows;
    double inset; /* of the outer nodes from the output's edge, in cells */
    struct raster_node *nodes;
};

/* A node for the middle of each pixel, or as many as an image can hold. */
struct raster raster_of_pixels(const struct exported_display *display);

/* A mesh whose outer nodes lie on the output's edges. It reaches a little beyond the picture, with
 * no light there, so that no cell at the picture's edge is lost. */
struct raster raster_of_mesh(const struct exported_display *display);

void raster_finish(struct raster *raster);

/* What multiplies the red, green and blue light at a node, from 0 to 1. */
void raster_light(const struct raster *raster, const struct camrig_warp *warp, size_t index,
                  double light[3]);

/* Appends a PNG of what multiplies the signal, at the warp's gamma. */
void raster_encode_blend(const struct raster *raster, const struct camrig_warp *warp,
                         struct buffer *png);

/* Appends a PNG of the black lift in linear light, or returns false if there is none. */
bool raster_encode_black(const struct camrig_warp *warp, struct buffer *png);

/* Appends u, v and 0 as a PFM, top row first. */
void raster_encode_pfm(const struct raster *raster, struct buffer *pfm);

/* Appends a PNG with u in red, v in green, and full blue where the picture is. */
void raster_encode_uv(const struct raster *raster, struct buffer *png);

/* The markers that a rig's displays show for a photo: AprilTags in a grid on each output. Where
 * they are and which codes they have follows from the rig alone, so nothing about them is stored.
 * Any thread may use these. */
#pragma once

#include <stdint.h>

#include "daemon/model/rig/display_set.h"
#include "protocol/base/buffer.h"

enum {
    /* Of tagStandard52h13's 48,714: the largest prime, so that multiplying shuffles them. */
    MARKER_CODES = 48679,
    MARKER_CELLS = 10, /* along a side */
};

/* What decides the markers. */
struct marker_set {
    const struct display_set *displays;
    bool blend;
    uint64_t number; /* the rig's show.markers */
};

struct marker {
    size_t display; /* its index in the set */
    int code;
    int left, top, cell; /* in pixels of the output */
    struct vec2 centre;  /* in fractions of it */
};

/* All of them, display by display, for the caller to free. Each `number` gives other codes, and so
 * does a change of the displays' names or sizes. */
struct marker *markers_list(const struct marker_set *set, size_t *count);

/* Whether the rig's warps say where its projectors overlap, as they do after an alignment. Markers
 * that would fall on each other are then left out. */
bool markers_avoid_each_other(const struct marker_set *set);

/* For such a rig: the point of the camera's picture that a point of the output shows. False if that
 * lies outside the display's tile, where the point is only a guess. */
bool tile_locate(const struct named_display *named, struct vec2 output, struct vec2 *point);

/* Appends the PNG that one display shows. */
void markers_draw(const struct marker_set *set, size_t display, struct buffer *out);

struct apriltag_family;

/* Whether each cell of a marker is white, by row and column. */
void marker_cells(const struct apriltag_family *family, int code,
                  bool cells[MARKER_CELLS][MARKER_CELLS]);

/* Scatters the bits of a number. */
uint64_t scramble(uint64_t value);

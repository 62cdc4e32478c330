/* Maps over a display's output, in linear light. Their samples lie at the centres of texels. */
#pragma once

#include "daemon/model/rig/display_set.h"

void map_init(struct image *map, size_t width, size_t height, size_t channels);

/* Of the output's shape, with no more than `longest` texels a side, and no more than its pixels. */
void map_size_for(const struct named_display *named, int longest, size_t size[2]);

struct vec2 map_centre(const struct image *map, size_t x, size_t y);
uint16_t map_sample_of(double value);

/* From 0 to 1, interpolated as a GPU does. */
double map_value(const struct image *map, struct vec2 point, size_t channel);

/* The display's masks and alpha map in one, and its black map. Both leave `map` empty if there is
 * none, and fail only for a damaged store. Finish the map either way. */
bool map_of_masks(struct image *map, const struct named_display *named, struct problem *problem);
bool map_of_black(struct image *map, const struct warp *warp, struct problem *problem);

/* A smaller, grey copy of the alpha map alone. */
bool map_of_alpha(struct image *map, const struct warp *warp, struct problem *problem);

/* Whether one of the polygons hides this point of the output. */
bool masks_hide(const struct warp *warp, struct vec2 output);

/* Appends the form that docs/porting.md gives. */
void map_encode(const struct image *map, struct buffer *out);

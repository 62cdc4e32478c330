/* Draws a scene through a display's warp, in OpenGL 3.0. Copy it into your own renderer. */
#pragma once

#include <camrig.h>

/* Fills the bound framebuffer, which has so many pixels. `draw` renders the scene for a view into
 * the viewport that is set; it runs once for each pass. Until `warp` and `view` are known (they may
 * be NULL), the picture is black. */
void draw_warped(const struct camrig_warp *warp, const struct camrig_view *view, int width,
                 int height, void (*draw)(const struct camrig_view *view));

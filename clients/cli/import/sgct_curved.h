/* SGCT's projections that are not flat, as displays. */
#pragma once

#include "clients/cli/import/warp_files.h"

/* Each fills in the display's type and shape. `aspect` is that of the picture, or 0 to fill it
 * whatever its shape. */
typedef bool sgct_curved_reader(const struct target_display *display,
                                const struct reader *projection, double aspect);

sgct_curved_reader sgct_read_fisheye, sgct_read_equirectangular, sgct_read_cylinder,
    sgct_read_mirror;

/* The warp and the maps that an MPCDI fileset gives a region. */
#pragma once

#include "clients/cli/import/warp_files.h"
#include "clients/cli/import/xml.h"

/* Each takes NULL for a region that has no fileset. */

/* The unit of its 3D points, or "". */
const char *mpcdi_fileset_unit(const struct xml *fileset);

/* In the profile a3 it also gives a display that has no type a screen which holds all the points.
 */
bool mpcdi_fileset_attach(const struct target_display *display, const struct xml *fileset,
                          const char *profile, double metres_per_unit);

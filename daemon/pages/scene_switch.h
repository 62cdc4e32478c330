/* When the displays change to a new scene. Each reports when it has loaded one, and the moment
 * follows from those reports alone, so every daemon of a cluster finds the same. */
#pragma once

#include "daemon/api/services.h"

/* The time at which to show `version`, or 0 while a display is waited for. */
double scene_switch_time(const struct services *services, const char *version, double now);

/* What all trackers share: the way from a pose in the tracker's space to a write of its target. */
#pragma once

#include "daemon/input/driver.h"

/* What one packet of a tracker says, in our frame: metres and degrees, right-handed, Y up. */
struct tracker_sample {
    double position[3];
    double angles[3]; /* yaw, pitch, roll */
    double zoom;      /* the lens's raw value; FreeD only */
};

extern const struct input_option tracker_options[];

/* Fills in an empty `write`, which stays empty on a problem. */
bool tracker_write(const struct input_url *url, const struct tracker_sample *sample,
                   struct input_write *write, struct problem *problem);

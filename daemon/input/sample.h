/* What one packet of a tracker says, in our frame: metres and degrees, right-handed, Y up. */
#pragma once

struct tracker_sample {
    double position[3];
    double angles[3]; /* yaw, pitch, roll */
    double zoom;      /* the lens's raw value; FreeD only */
};

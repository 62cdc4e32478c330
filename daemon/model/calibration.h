/* Where a tracker's space lies, found from one pose that was both reported and known. Every
 * tracker knows which way is down, so a turn about the vertical and a shift are all that it takes.
 */
#pragma once

#include "daemon/model/document.h"
#include "protocol/geometry/rotation.h"

struct level_pose {
    struct vec3 position;
    double yaw;
};

struct calibration {
    struct document document;
    struct level_pose reported, known;
    /* What turns the first into the second, as the options of these names would. */
    double heading;
    struct vec3 offset;
};

/* What all trackers share: the way from a pose in the tracker's space to a write of its target. */
#pragma once

#include <jansson.h>

#include "daemon/input/url.h"
#include "daemon/model/rig/tracked.h"

/* What one packet says. */
struct tracker_report {
    bool has_pose;
    struct vec3 position; /* in metres, along the tracker's own right-handed axes */
    /* The turn is a quaternion about those axes or, if that is zero, angles as a camera has them.
     */
    struct quat quaternion;
    struct angles angles;
    double fovy; /* 0 if it has no lens */

    bool has_controls;
    struct controls controls;
};

/* Where a tracker's space lies in its target's: scaled, then turned, then moved. */
struct placement {
    double scale;
    double heading;
    struct vec3 offset;
};

/* In the order in which they apply. */
struct tracker_settings {
    bool has_z_up;
    bool inverted[6];         /* x, y, z, yaw, pitch, roll */
    struct vec3 eye_offset;   /* along the sensor's own axes */
    struct vec3 eye_rotation; /* yaw, pitch, roll */
    double filter;            /* its cutoff, or 0 */
    struct placement placement;
};

/* Into the one struct and the other. */
extern const struct url_option tracker_options[], placement_options[];

/* Applies the settings that come before the filter, and leaves the turn in `angles`. */
bool tracker_prepare(const struct tracker_settings *settings, struct tracker_report *report,
                     struct problem *problem);

/* Into the target's space, and back. */
void placement_apply(const struct placement *placement, struct vec3 *position,
                     struct angles *angles);
void placement_undo(const struct placement *placement, struct vec3 *position,
                    struct angles *angles);

/* The body of a PATCH that gives the URL's target what a prepared and placed report says. */
json_t *tracker_body(const struct device_url *url, const struct tracker_report *report);

/* FreeD D1, which camera trackers and PTZ heads send: what its input and its output share. */
#pragma once

#include "daemon/input/tracker.h"

enum {
    FREED_MESSAGE_SIZE = 29,
    FREED_MAX_ZOOM_POINTS = 64,
};

/* By rising raw value. */
struct freed_zoom {
    size_t count;
    double raw[FREED_MAX_ZOOM_POINTS];
    double fovy[FREED_MAX_ZOOM_POINTS];
};

/* Into an int, and into a struct freed_zoom. */
url_option_parser freed_parse_id, freed_parse_zoom;

/* The message that reads back as this pose, which is in our frame. The table's fovy must only rise
 * or only fall. A value that its field cannot hold is a problem. */
bool freed_encode(int id, const struct tracker_report *pose, const struct freed_zoom *zoom,
                  uint8_t message[FREED_MESSAGE_SIZE], struct problem *problem);

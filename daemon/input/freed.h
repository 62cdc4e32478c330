/* FreeD D1, which camera trackers and PTZ heads send. A datagram holds one message or several. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "daemon/input/sample.h"
#include "protocol/base/problem.h"

enum {
    FREED_ANY_CAMERA = -1
};

/* Reads the last message from the camera `id`; `found` says whether there was one. One bad message
 * makes the whole datagram a problem. */
bool freed_parse(const uint8_t *bytes, size_t length, int id, struct tracker_sample *sample,
                 bool *found, struct problem *problem);

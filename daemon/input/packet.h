/* From a datagram of any protocol to the request that it stands for. It touches no socket and no
 * state. */
#pragma once

#include "daemon/input/url.h"
#include "daemon/input/write.h"

/* Fills in an empty `write`. That stays empty on a problem, and if the packet asks nothing of this
 * input, as when it is from another FreeD camera. */
bool input_packet_parse(const struct input_url *url, const uint8_t *bytes, size_t length,
                        struct input_write *write, struct problem *problem);

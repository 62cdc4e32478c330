/* Open Sound Control as requests. An address is a route without /v1, and then the path of a field:
 * `/cameras/main/projection/fovy 40` is PATCH /v1/cameras/main {"projection":{"fovy":40}}. */
#pragma once

#include <stdint.h>

#include "daemon/input/write.h"

/* Fills in an empty `write`, which stays empty if the packet is a problem. In a bundle,
 * neighbouring messages to different fields of one route share a body, and several requests become
 * a batch. */
bool osc_parse(const uint8_t *bytes, size_t length, struct input_write *write,
               struct problem *problem);

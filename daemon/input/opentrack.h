/* The "UDP over network" output of the head tracker opentrack. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "daemon/input/sample.h"
#include "protocol/base/problem.h"

bool opentrack_parse(const uint8_t *bytes, size_t length, struct tracker_sample *sample,
                     struct problem *problem);

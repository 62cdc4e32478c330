/* The member `projection`; shot.h states the contract. What is emitted reads back bit for bit. */
#pragma once

#include "protocol/base/buffer.h"
#include "protocol/geometry/projection.h"
#include "protocol/json/read.h"

/* `body` is the object that may hold `projection`, and `distance` the camera's after the write. */
bool projection_read(const struct reader *body, const struct projection *current, double distance,
                     struct projection *projection);

void projection_emit(struct buffer *out, const struct projection *projection);

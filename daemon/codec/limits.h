/* The member `limits` of a camera. */
#pragma once

#include "daemon/codec/geometry.h"
#include "daemon/model/limits.h"

/* Merges what the write gives into `limits`; null removes one limit, or all. */
bool limits_read(const struct reader *body, enum world_axes axes, struct limits *limits);

/* Emits nothing if none is set. */
void limits_emit(struct buffer *out, const struct limits *limits, enum world_axes axes);

/* The member `key`, which must be there, as {"min":[x,y,z],"max":[x,y,z]}. */
bool read_box(const struct reader *reader, const char *key, enum world_axes axes, struct box *box);

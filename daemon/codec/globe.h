#pragma once

#include "protocol/base/buffer.h"
#include "protocol/geometry/globe.h"
#include "protocol/json/read.h"

/* The member `globe`: "wgs84", a sphere's radius, or null for none. */
bool globe_read(const struct reader *body, struct globe *globe);
void globe_emit(struct buffer *out, const struct globe *globe);

/* The same for a preset or a key, where a place with no globe means one on the Earth. */
bool globe_read_or_assume(const struct reader *body, struct globe *globe);

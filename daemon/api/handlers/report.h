/* What may be wrong with a rig, in words. */
#pragma once

#include "daemon/model/rig/rig.h"
#include "protocol/base/buffer.h"

/* Adds `warnings` to an open object if the head is at or behind any screen. */
void report_emit_head_warnings(struct buffer *out, const struct rig *rig);

/* Adds a sentence to an open array, unless the view is exact. */
void report_emit_outcome(struct buffer *out, const char *display, enum view_outcome outcome);

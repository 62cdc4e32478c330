#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/calibration.h"

/* A new document without its label, or NULL and a problem. */
struct document *calibration_read(const struct reader *body, const char *name);

/* All that a GET shows, into an open object. */
void calibration_emit(struct buffer *out, const struct calibration *calibration);

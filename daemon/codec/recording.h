/* A recording as callers read and write it. Its records are behind recording_codec. */
#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/recording.h"

/* Applies `path`, `tolerance`, `angle` and `smooth`. The caller looks for unknown members. */
bool recording_read_settings(const struct reader *body, struct recording *recording);

/* The document's members, into an open object. */
void recording_emit(struct buffer *out, const struct recording *recording);

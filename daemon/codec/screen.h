#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/screen.h"

/* The member `pixels`, which is required. */
bool screen_read_pixels(const struct reader *body, int pixels[2]);
void screen_emit_pixels(struct buffer *out, const int pixels[2]);

/* Its rig, display, pixels and reloads, into an open object. */
void screen_emit_place(struct buffer *out, const struct paired_screen *screen);

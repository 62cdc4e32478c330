#pragma once

#include "daemon/model/rig/selection.h"
#include "protocol/base/buffer.h"
#include "protocol/json/read.h"

/* Applies the member `key`: true or false for all displays, or an object that says so for some. The
 * selection is one of `before`, and becomes one of `after`. */
bool selection_read(const struct reader *reader, const char *key, const struct display_set *before,
                    const struct display_set *after, struct selection *selection);

/* Nothing if it is empty. */
void selection_emit(struct buffer *out, const char *key, const struct selection *selection,
                    const struct display_set *set);

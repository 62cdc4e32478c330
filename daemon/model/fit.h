#pragma once

#include "daemon/model/limits.h"

/* The shot from the same direction that shows the whole box in the middle of the picture, with a
 * small margin. A perspective camera changes its distance and a parallel one its size; the far
 * plane moves out if it has to. An `aspect` other than 0 is that of a second window to fit into. */
struct shot shot_fitted(const struct shot *shot, const struct box *box, double aspect);

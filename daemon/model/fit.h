#pragma once

#include "daemon/model/limits.h"

/* What a box must fit into. Zeros stand for the camera's own picture. */
struct fit_window {
    double size[2]; /* in widths and heights of that picture, about its middle */
    double aspect;  /* of a second window, which is as high */
};

/* The shot from the same direction that shows the whole box in the middle of the picture, with a
 * small margin. A perspective camera changes its distance and a parallel one its size; the far
 * plane moves out if it has to. */
struct shot shot_fitted(const struct shot *shot, const struct box *box, struct fit_window window);

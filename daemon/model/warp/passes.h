/* The flat pictures that a node renders before it draws a display's mesh. */
#pragma once

#include "daemon/model/warp/sheet.h"

enum {
    MAX_PASSES = 6
};

struct pass {
    int size[2];
    /* Only for a curved display: where the pass looks in its eye space, and what it sees at
     * depth 1. */
    struct basis basis;
    struct window window;
};

struct passes {
    int count;
    struct pass items[MAX_PASSES];
};

struct passes passes_plan(const struct sheet *sheet, const struct named_display *named);

/* Takes a direction to (s, t, 0, q), where (s/q, t/q) is in the pass's picture. */
struct mat4 pass_texture_matrix(const struct pass *pass);

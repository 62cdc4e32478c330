/* What a camera does when nobody moves it. `struct idle idle = {0}` is nothing. */
#pragma once

#include <string.h>

#include "daemon/model/document.h"

enum mover {
    MOVER_OPERATOR,
    MOVER_VISITOR,
    MOVER_IDLE
};

struct idle {
    double after;            /* seconds */
    double transition;       /* of the flight there */
    enum document_kind kind; /* of the target: a path or a preset */
    char target[NAME_SIZE];
    enum mover mover; /* who moved the camera last; it is no setting */
};

static inline bool idle_is_set(const struct idle *idle) {
    return idle->after > 0;
}

static inline bool idle_settings_equal(const struct idle *a, const struct idle *b) {
    return a->after == b->after && a->transition == b->transition && a->kind == b->kind &&
           strcmp(a->target, b->target) == 0;
}

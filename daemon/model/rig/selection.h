/* Some of a rig's displays, by their places in its set. All zeros is none. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "daemon/model/rig/display_set.h"

struct selection {
    bool is_all; /* also those that come later */
    uint8_t bits[MAX_DISPLAYS / 8];
};

static inline bool selection_has(const struct selection *selection, size_t place) {
    return selection->is_all || selection->bits[place / 8] >> place % 8 & 1;
}

static inline void selection_add(struct selection *selection, size_t place) {
    selection->bits[place / 8] |= 1U << place % 8;
}

static inline bool selection_equal(const struct selection *a, const struct selection *b) {
    return a->is_all == b->is_all && memcmp(a->bits, b->bits, sizeof a->bits) == 0;
}

static inline bool selection_is_empty(const struct selection *selection) {
    return selection_equal(selection, &(struct selection){0});
}

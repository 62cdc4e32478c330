/* The tracked things of one view, such as a wand. */
#pragma once

#include "clients/c/include/camrig.h"
#include "clients/c/value.h"
#include "protocol/base/name.h"

enum {
    MOST_TRACKED = 8
};

struct tracked_list {
    size_t count;
    struct {
        char name[NAME_SIZE];
        struct camrig_tracked thing;
    } items[MOST_TRACKED];
};

/* `view` may be NULL. Writes no more of the list than it fills. */
void tracked_list_read(struct tracked_list *list, const struct value *view);

/* Safe on a list that another thread is writing, though the result then means nothing. */
bool tracked_list_find(const struct tracked_list *list, const char *name,
                       struct camrig_tracked *thing);

/* Moves the pose of `thing` a share of the way to that of `next`. */
void tracked_interpolate(struct camrig_tracked *thing, const struct camrig_tracked *next,
                         double share);

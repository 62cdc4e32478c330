/* A line in a file beside the store, which says how far the store and the clock have got. SQLite
 * takes a damaged or missing log for one that ended early, so only this can tell that saved changes
 * are gone. It is written after each commit, so it may lag the store but is never ahead of it. It
 * is overwritten in place, which also works on a full disk. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct note {
    uint64_t saved_rev;
    uint64_t shown_rev; /* further on, if saving fails */
    double time;
    double renewal; /* the time by which the next note is due; 0 after a clean stop */
};

/* All zeros if there is none, and also if it is damaged, which is logged. */
struct note note_read(const char *path);

/* Returns 0 or an errno. Only a `durable` one waits for the disk. */
int note_write(const char *path, const struct note *note, bool durable);

#include "clients/c/timeline.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"

enum {
    MOST_UPDATES = 1024,
    /* The writer gets this far ahead before a reader has to start again. */
    SLOTS = MOST_UPDATES + 64,
};

struct entry {
    struct snapshot snapshot;
    uint64_t first; /* the oldest entry that may be used with this one */
    uint64_t text;  /* which of the texts is its `data` */
};

/* A text is stored only when it changes, so most pages of `texts` are never touched. There are no
 * more texts than entries, so a text lasts as long as its entries. */
struct timeline_store {
    struct entry entries[SLOTS];
    char texts[SLOTS][CAMRIG_DATA_SIZE];
};

void timeline_init(struct timeline *timeline, const char *path, double delay) {
    *timeline = (struct timeline){.layout = matrix_layout_of(path), .delay = delay};
}

void timeline_finish(struct timeline *timeline) {
    free(timeline->store);
}

static struct entry *entry_at(const struct timeline *timeline, uint64_t number) {
    return &timeline->store->entries[number % SLOTS];
}

static char *text_at(const struct timeline *timeline, uint64_t number) {
    return timeline->store->texts[number % SLOTS];
}

void timeline_add(struct timeline *timeline, const json_t *body) {
    struct entry entry = {0};
    if (!snapshot_read(&entry.snapshot, body, timeline->layout)) {
        return;
    }
    if (timeline->delay != 0) {
        entry.snapshot.delay = fmax(0, timeline->delay);
    }
    char data[CAMRIG_DATA_SIZE];
    snapshot_read_data(data, body);

    uint64_t number = ring_begin(&timeline->ring);
    if (number == 0) {
        timeline->store = must_alloc(sizeof *timeline->store);
    } else {
        entry.first = entry_at(timeline, number - 1)->first;
        entry.text = entry_at(timeline, number - 1)->text;
    }
    if (strcmp(data, text_at(timeline, entry.text)) != 0) {
        memcpy(text_at(timeline, ++entry.text), data, strlen(data) + 1);
    }
    *entry_at(timeline, number) = entry;
    ring_publish(&timeline->ring);
}

void timeline_restart(struct timeline *timeline) {
    uint64_t number = ring_begin(&timeline->ring);
    if (number > 0) {
        *entry_at(timeline, number) = *entry_at(timeline, number - 1);
        entry_at(timeline, number)->first = number;
        ring_publish(&timeline->ring);
    }
}

/* The entries on either side of a moment. They are the same if none is later. */
struct neighbours {
    uint64_t held, next;
};

static struct neighbours find_neighbours(const struct timeline *timeline, uint64_t oldest,
                                         uint64_t newest, double moment) {
    struct neighbours found = {newest, newest};
    double held_time = entry_at(timeline, newest)->snapshot.time;
    for (uint64_t number = newest; number > oldest && held_time > moment; number--) {
        /* An entry that is no older than one that came after it has been replaced by that one. */
        double time = entry_at(timeline, number - 1)->snapshot.time;
        if (time < held_time) {
            found = (struct neighbours){.held = number - 1, .next = found.held};
            held_time = time;
        }
    }
    return found;
}

/* How far the view has come from `held` toward `next`; 0 or less means not at all. */
static double share_toward(const struct snapshot *held, const struct snapshot *next, double moment,
                           double delay) {
    if (next->time <= held->time || next->cut ||
        next->frustum.orthographic != held->frustum.orthographic) {
        return 0;
    }
    double start = fmax(held->time, next->time - delay / 2);
    return (moment - start) / (next->time - start);
}

bool timeline_sample(const struct timeline *timeline, double time, struct camrig_view *view) {
    struct entry held, next;
    double delay;
    uint64_t oldest;
    do {
        uint64_t count = ring_count(&timeline->ring);
        if (count == 0) {
            return false;
        }
        const struct entry *newest = entry_at(timeline, count - 1);
        delay = newest->snapshot.delay;
        oldest = count > MOST_UPDATES ? count - MOST_UPDATES : 0;
        uint64_t first = newest->first > oldest ? newest->first : oldest;
        struct neighbours found =
            find_neighbours(timeline, first, count - 1, delay > 0 ? time - delay : INFINITY);
        held = *entry_at(timeline, found.held);
        next = *entry_at(timeline, found.next);
        memccpy(view->data, text_at(timeline, held.text), '\0', CAMRIG_DATA_SIZE);
    } while (!ring_still_holds(&timeline->ring, oldest, SLOTS));

    double share = share_toward(&held.snapshot, &next.snapshot, time - delay, delay);
    if (share > 0) {
        held.snapshot =
            snapshot_interpolate(&held.snapshot, &next.snapshot, share, timeline->layout);
    }
    snapshot_to_view(&held.snapshot, timeline->layout, view);
    return true;
}

#include "clients/c/timeline.h"

#include <stdlib.h>
#include <string.h>

#include "clients/c/tracked.h"
#include "protocol/base/alloc.h"

enum {
    MOST_UPDATES = 1024,
    /* The writer gets this far ahead before a reader has to start again. */
    SLOTS = MOST_UPDATES + 64,
};

struct entry {
    struct snapshot snapshot;
    uint64_t first;  /* the oldest entry that may be used with this one */
    uint64_t text;   /* which of the texts is its `data` */
    uint64_t things; /* which of the lists has its tracked things */
};

/* A text is stored only when it changes, so most pages of `texts` are never touched. There are no
 * more texts than entries, so a text lasts as long as its entries. Likewise, an empty list that
 * follows another is not stored. */
struct timeline_store {
    struct entry entries[SLOTS];
    char texts[SLOTS][CAMRIG_DATA_SIZE];
    struct tracked_list lists[SLOTS];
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

static struct tracked_list *list_at(const struct timeline *timeline, uint64_t number) {
    return &timeline->store->lists[number % SLOTS];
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
        entry.things = entry_at(timeline, number - 1)->things;
    }
    if (json_object_get(body, "tracked") || list_at(timeline, entry.things)->count > 0) {
        tracked_list_read(list_at(timeline, ++entry.things), body);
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

/* What a moment lies between. It counts only if the ring still holds `oldest` after its use. */
struct span {
    struct entry held, next;
    double moment;
    double share;
    uint64_t oldest;
};

static bool find_span(const struct timeline *timeline, double time, struct span *span) {
    uint64_t count = ring_count(&timeline->ring);
    if (count == 0) {
        return false;
    }
    const struct entry *newest = entry_at(timeline, count - 1);
    double delay = newest->snapshot.delay;
    span->oldest = count > MOST_UPDATES ? count - MOST_UPDATES : 0;
    uint64_t first = newest->first > span->oldest ? newest->first : span->oldest;
    struct neighbours found =
        find_neighbours(timeline, first, count - 1, delay > 0 ? time - delay : INFINITY);
    span->held = *entry_at(timeline, found.held);
    span->next = *entry_at(timeline, found.next);
    span->moment = time - delay;
    span->share = share_toward(&span->held.snapshot, &span->next.snapshot, span->moment, delay);
    return true;
}

bool timeline_sample(const struct timeline *timeline, double time, struct camrig_view *view) {
    struct span span;
    do {
        if (!find_span(timeline, time, &span)) {
            return false;
        }
        memccpy(view->data, text_at(timeline, span.held.text), '\0', CAMRIG_DATA_SIZE);
    } while (!ring_still_holds(&timeline->ring, span.oldest, SLOTS));

    struct snapshot *snapshot = &span.held.snapshot;
    if (span.share > 0) {
        *snapshot =
            snapshot_interpolate(snapshot, &span.next.snapshot, span.share, timeline->layout);
    }
    snapshot_to_view(snapshot, timeline->layout, view);
    return true;
}

bool timeline_sample_tracked(const struct timeline *timeline, double time, const char *name,
                             struct camrig_tracked *thing) {
    struct span span;
    struct camrig_tracked next;
    bool is_held, has_next;
    do {
        if (!find_span(timeline, time, &span)) {
            return false;
        }
        is_held = tracked_list_find(list_at(timeline, span.held.things), name, thing);
        has_next = tracked_list_find(list_at(timeline, span.next.things), name, &next);
    } while (!ring_still_holds(&timeline->ring, span.oldest, SLOTS));

    if (is_held && has_next && span.share > 0) {
        tracked_interpolate(thing, &next, span.share);
    }
    return is_held;
}

double timeline_scene_time(const struct timeline *timeline, double time) {
    struct span span;
    do {
        if (!find_span(timeline, time, &span)) {
            return NAN;
        }
    } while (!ring_still_holds(&timeline->ring, span.oldest, SLOTS));
    return scene_clock_time(&span.held.snapshot.clock, span.moment);
}

#include "clients/c/timeline.h"

#include <stdlib.h>
#include <string.h>

#include "clients/c/future.h"
#include "clients/c/tracked.h"
#include "protocol/base/alloc.h"

enum {
    MOST_UPDATES = 1024,
    /* The writer gets this far ahead before a reader has to start again. */
    SLOTS = MOST_UPDATES + 64,
    MOST_STEPS = 2048,
    FUTURE_SLOTS = 3,
};

/* More than the daemon rounds a step by: in seconds, world units and radians. */
static const double ROUNDING = 1e-5;

struct entry {
    struct snapshot snapshot;
    uint64_t first;  /* the oldest entry that may be used with this one */
    uint64_t text;   /* which of the texts is its `data` */
    uint64_t things; /* which of the lists has its tracked things */
    /* What follows it, while it is the newest: these steps of that future. */
    uint64_t future;
    size_t first_step, end_step;
};

/* A text is stored only when it changes, so most pages of `texts` are never touched. There are no
 * more texts than entries, so a text lasts as long as its entries. Likewise, an empty list that
 * follows another is not stored. */
struct timeline_store {
    struct entry entries[SLOTS];
    char texts[SLOTS][CAMRIG_DATA_SIZE];
    struct tracked_list lists[SLOTS];
    struct snapshot futures[FUTURE_SLOTS][MOST_STEPS];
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

static struct snapshot *steps_at(const struct timeline *timeline, uint64_t number) {
    return timeline->store->futures[number % FUTURE_SLOTS];
}

static struct entry newest_entry(const struct timeline *timeline) {
    return *entry_at(timeline, ring_count(&timeline->ring) - 1);
}

static void append(struct timeline *timeline, const struct entry *entry) {
    *entry_at(timeline, ring_begin(&timeline->ring)) = *entry;
    ring_publish(&timeline->ring);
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

/* What a moment lies between. */
struct span {
    struct entry held, next; /* the same if nothing is later */
    bool has_next;
    double moment;
    double share;
    uint64_t oldest, future; /* of the records that it was read from */
};

/* For a moment that is not before the newest update, which is what `span` holds. */
static void find_steps(const struct timeline *timeline, double moment, struct span *span) {
    const struct snapshot *steps = steps_at(timeline, span->held.future);
    size_t step = span->held.first_step;
    while (step < span->held.end_step && steps[step].time <= moment) {
        step++;
    }
    if (step > span->held.first_step) {
        span->held.snapshot = steps[step - 1];
    }
    span->has_next = step < span->held.end_step;
    span->next.snapshot = span->has_next ? steps[step] : span->held.snapshot;
}

/* Among the first `count` entries, and the future of the last of those. */
static void find_moment(const struct timeline *timeline, uint64_t count, double moment,
                        struct span *span) {
    const struct entry *newest = entry_at(timeline, count - 1);
    span->oldest = count > MOST_UPDATES ? count - MOST_UPDATES : 0;
    span->future = newest->future;
    uint64_t first = newest->first > span->oldest ? newest->first : span->oldest;
    struct neighbours found = find_neighbours(timeline, first, count - 1, moment);
    span->held = *entry_at(timeline, found.held);
    span->next = *entry_at(timeline, found.next);
    span->has_next = found.held != found.next;
    if (!span->has_next) {
        find_steps(timeline, moment, span);
    }
}

static double distance(const struct snapshot *a, const struct snapshot *b) {
    return vec3_length(vec3_sub(a->eye, b->eye));
}

/* Half the turn from one to the other. */
static double angle(const struct snapshot *a, const struct snapshot *b) {
    return acos(fmin(1, fabs(quat_dot(a->rotation, b->rotation))));
}

/* For the first update after a gap: whether it is somewhere else than expected. */
static bool is_cut(const struct timeline *timeline, const struct snapshot *update) {
    struct span span;
    find_moment(timeline, ring_count(&timeline->ring), update->time - ROUNDING, &span);
    const struct snapshot *held = &span.held.snapshot;
    const struct snapshot *next = &span.next.snapshot;
    bool jumps = distance(held, update) > distance(held, next) + ROUNDING ||
                 angle(held, update) > angle(held, next) + ROUNDING;
    return jumps || (span.has_next ? next->cut : update->cut);
}

/* The steps before `time` join the updates. A reader finds the same views after each of them. */
static void keep_past_steps(struct timeline *timeline, double time) {
    struct entry entry = newest_entry(timeline);
    const struct snapshot *steps = steps_at(timeline, entry.future);
    while (entry.first_step < entry.end_step && steps[entry.first_step].time < time) {
        entry.snapshot = steps[entry.first_step++];
        append(timeline, &entry);
    }
}

static void inherit_later_steps(const struct timeline *timeline, struct entry *entry) {
    struct entry newest = newest_entry(timeline);
    const struct snapshot *steps = steps_at(timeline, newest.future);
    entry->future = newest.future;
    entry->first_step = newest.first_step;
    entry->end_step = newest.end_step;
    while (entry->first_step < entry->end_step &&
           steps[entry->first_step].time <= entry->snapshot.time + ROUNDING) {
        entry->first_step++;
    }
}

static void add(struct timeline *timeline, const struct value *body, const struct value *future,
                bool is_tick) {
    struct entry entry = {0};
    if (!snapshot_read(&entry.snapshot, body, timeline->layout)) {
        return;
    }
    if (timeline->delay != 0) {
        entry.snapshot.delay = fmax(0, timeline->delay);
    }
    char data[CAMRIG_DATA_SIZE];
    snapshot_read_data(data, body);

    if (!timeline->store) {
        timeline->store = must_alloc(sizeof *timeline->store);
    } else {
        if (timeline->is_new_connection) {
            entry.snapshot.cut = is_cut(timeline, &entry.snapshot);
        }
        if (!timeline->has_ticks) {
            keep_past_steps(timeline, entry.snapshot.time);
        }
        struct entry newest = newest_entry(timeline);
        entry.first = newest.first;
        entry.text = newest.text;
        entry.things = newest.things;
    }
    timeline->is_new_connection = false;
    entry.future = ring_begin(&timeline->futures);
    if (future) {
        entry.end_step = future_read(steps_at(timeline, entry.future), MOST_STEPS, future,
                                     &entry.snapshot, timeline->layout);
        ring_publish(&timeline->futures);
    } else if (is_tick) {
        inherit_later_steps(timeline, &entry);
    }
    if (value_member(body, "tracked") || list_at(timeline, entry.things)->count > 0) {
        tracked_list_read(list_at(timeline, ++entry.things), body);
    }
    if (strcmp(data, text_at(timeline, entry.text)) != 0) {
        memcpy(text_at(timeline, ++entry.text), data, strlen(data) + 1);
    }
    append(timeline, &entry);
}

void timeline_add(struct timeline *timeline, const struct value *body, const struct value *future) {
    add(timeline, body, future, false);
}

void timeline_confirm(struct timeline *timeline, const struct value *body) {
    timeline->has_ticks = true;
    add(timeline, body, NULL, timeline->store != NULL);
}

void timeline_restart(struct timeline *timeline) {
    timeline->is_new_connection = true;
    timeline->has_ticks = false;
    if (!timeline->store) {
        return;
    }
    struct entry entry = newest_entry(timeline);
    if (entry.first_step == entry.end_step) {
        entry.first = ring_count(&timeline->ring);
        append(timeline, &entry);
    }
}

/* How far the view has come from `held` toward `next`; 0 or less means not at all. */
static double share_toward(const struct snapshot *held, const struct snapshot *next, double moment,
                           double delay) {
    if (delay == 0 || next->time <= held->time || next->cut ||
        next->frustum.orthographic != held->frustum.orthographic) {
        return 0;
    }
    double start = fmax(held->time, next->time - delay / 2);
    return (moment - start) / (next->time - start);
}

/* Whether the writer has left alone what the span was read from. Ask after using it. */
static bool span_is_whole(const struct timeline *timeline, const struct span *span) {
    return ring_still_holds(&timeline->ring, span->oldest, SLOTS) &&
           ring_still_holds(&timeline->futures, span->future, FUTURE_SLOTS);
}

static bool find_span(const struct timeline *timeline, double time, struct span *span) {
    uint64_t count = ring_count(&timeline->ring);
    if (count == 0) {
        return false;
    }
    const struct entry *newest = entry_at(timeline, count - 1);
    double delay = newest->snapshot.delay;
    find_moment(timeline, count, delay > 0 ? time - delay : fmax(time, newest->snapshot.time),
                span);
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
    } while (!span_is_whole(timeline, &span));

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
    } while (!span_is_whole(timeline, &span));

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
    } while (!span_is_whole(timeline, &span));
    return scene_clock_time(&span.held.snapshot.clock, span.moment);
}

/* The world's events in the order of their ids. Every daemon of a cluster has one. */
#pragma once

#include "daemon/model/event.h"
#include "daemon/model/world.h"
#include "protocol/base/buffer.h"

struct event_log {
    struct world *world;
    struct buffer index; /* of const struct event *, as of the last commit */
    size_t dropped;      /* how many of those only mark what is no longer kept */
};

void event_log_init(struct event_log *log, struct world *world);
void event_log_finish(struct event_log *log);

/* Call it for every commit, before anything reads the log. Returns whether the log changed. */
bool event_log_update(struct event_log *log, const struct commit *commit);

static inline size_t event_log_count(const struct event_log *log) {
    return log->index.length / sizeof(const struct event *);
}

static inline const struct event *event_log_at(const struct event_log *log, size_t position) {
    return ((const struct event *const *)log->index.data)[position];
}

/* 0 if there is none. */
uint64_t event_log_last_id(const struct event_log *log);

/* The position of the first event with a higher id, or the count. */
size_t event_log_find_after(const struct event_log *log, uint64_t id);

/* A copy of `event` with the next id, to put in the open transaction. */
struct event *event_log_next(const struct event_log *log, const struct event *event);

bool event_log_needs_trimming(const struct event_log *log);

/* Removes the oldest events. It needs a transaction of its own. */
void event_log_trim(const struct event_log *log);

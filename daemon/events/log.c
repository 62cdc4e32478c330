#include "daemon/events/log.h"

#include <stdlib.h>

#include "protocol/base/map.h"

/* At least this much is kept. An eighth more may gather, so that trimming is rare. */
enum {
    KEPT_EVENTS = 8192,
    KEPT_BYTES = EVENTS_MAX_BYTES / 2,
};

static void append(struct event_log *log, const struct document *document) {
    const struct event *event = (const struct event *)document;
    buffer_append(&log->index, &event, sizeof(const struct event *));
    log->dropped += event_is_dropped(event);
}

static void rebuild(struct event_log *log) {
    log->index.length = 0;
    log->dropped = 0;
    const struct document **documents = world_list(log->world, DOCUMENT_EVENT);
    for (const struct document **document = documents; *document; document++) {
        append(log, *document);
    }
    free(documents);
}

void event_log_init(struct event_log *log, struct world *world) {
    *log = (struct event_log){.world = world};
    rebuild(log);
}

void event_log_finish(struct event_log *log) {
    buffer_finish(&log->index);
}

bool event_log_update(struct event_log *log, const struct commit *commit) {
    bool has_changed = false;
    for (size_t i = 0; i < commit->count; i++) {
        const struct change *change = &commit->changes[i];
        if (change_subject(change)->kind != DOCUMENT_EVENT) {
            continue;
        }
        if (change->before || ((const struct event *)change->after)->id < event_log_last_id(log)) {
            rebuild(log);
            return true;
        }
        append(log, change->after);
        has_changed = true;
    }
    return has_changed;
}

uint64_t event_log_last_id(const struct event_log *log) {
    size_t count = event_log_count(log);
    return count > 0 ? event_log_at(log, count - 1)->id : 0;
}

size_t event_log_find_after(const struct event_log *log, uint64_t id) {
    size_t low = 0;
    size_t high = event_log_count(log);
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (event_log_at(log, middle)->id <= id) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

struct event *event_log_next(const struct event_log *log, const struct event *event) {
    /* Those that the open transaction has put are in order of time, and not in the index yet. */
    size_t uncommitted = world_count(log->world, DOCUMENT_EVENT) - event_log_count(log);
    uint64_t id = event_next_id(event_log_last_id(log), event->time) + uncommitted;
    return event_create(DOCUMENT_EVENT, id, event);
}

bool event_log_needs_trimming(const struct event_log *log) {
    return event_log_count(log) - log->dropped > KEPT_EVENTS + KEPT_EVENTS / 8 ||
           world_parts(log->world, DOCUMENT_EVENT) > KEPT_BYTES + KEPT_BYTES / 8;
}

/* The position of the oldest event that stays. */
static size_t find_cut(const struct event_log *log) {
    size_t count = event_log_count(log);
    size_t cut = count;
    for (size_t bytes = 0; cut > 0 && count - cut < KEPT_EVENTS && bytes < KEPT_BYTES;) {
        const char *data = event_log_at(log, --cut)->data;
        bytes += data ? strlen(data) : 0;
    }
    return cut;
}

/* The newest event that a camera loses leaves a mark. So a node is told exactly when it has missed
 * one of its own camera, however many the others have had. */
void event_log_trim(const struct event_log *log) {
    struct map marked = {0};
    for (size_t i = find_cut(log); i-- > 0;) {
        const struct event *event = event_log_at(log, i);
        if (!world_find(log->world, DOCUMENT_CAMERA, event->camera) ||
            map_put(&marked, event->camera, &marked)) {
            world_remove(log->world, DOCUMENT_EVENT, event->document.name);
        } else if (!event_is_dropped(event)) {
            struct event mark = {.time = event->time};
            name_copy(mark.camera, event->camera);
            world_put(log->world, &event_create(DOCUMENT_EVENT, event->id, &mark)->document);
        }
    }
    map_finish(&marked, NULL);
}

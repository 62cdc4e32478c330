/* Something that happens in a camera's scene. It is a cue until its time has come, and then an
 * event. Each is a document of its own, so that the store and the cluster carry it like any other,
 * and a thousand a second touch no camera. */
#pragma once

#include "daemon/model/document.h"

enum {
    EVENTS_MAX_BYTES = 4 << 20, /* of the data of all events */
    CUES_MAX_BYTES = 1 << 20,
};

struct event {
    struct document document; /* named by `id`, so that a list is in order */
    uint64_t id;
    double time;
    char camera[NAME_SIZE];
    /* "" marks the newest of the camera's events that are no longer kept. */
    char name[NAME_SIZE];
    char path[NAME_SIZE]; /* on whose key it lies, or "" */
    char *data;           /* encoded JSON, or NULL */
};

/* With a copy of what `like` holds but for its id and the members of every document. */
struct event *event_create(enum document_kind kind, uint64_t id, const struct event *like);

static inline bool event_is_dropped(const struct event *event) {
    return event->name[0] == '\0';
}

/* Ids count microseconds. So one is never given again after a crash that lost its event, and the
 * event of a cue or a key that is sent again after such a crash has the id that it had. */
uint64_t event_next_id(uint64_t last, double time);

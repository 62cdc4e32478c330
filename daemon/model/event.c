#include "daemon/model/event.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"

static void event_finish(struct document *document) {
    free(CONTAINER_OF(document, struct event, document)->data);
}

struct event *event_create(enum document_kind kind, uint64_t id, const struct event *like) {
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%016" PRIu64, id);
    struct event *event = document_create(kind, name, sizeof *event, event_finish);
    event->id = id;
    event->time = like->time;
    name_copy(event->camera, like->camera);
    name_copy(event->name, like->name);
    name_copy(event->path, like->path);
    event->data = must_copy_text(like->data);
    return event;
}

uint64_t event_next_id(uint64_t last, double time) {
    uint64_t id = (uint64_t)(time * 1e6);
    return id > last ? id : last + 1;
}

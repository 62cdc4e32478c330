#include "daemon/model/world.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#include "daemon/model/capacity.h"
#include "protocol/base/alloc.h"
#include "protocol/base/buffer.h"
#include "protocol/base/map.h"

/* The place of one name. It outlives a deleted document until the transaction ends. */
struct slot {
    enum document_kind kind;
    const struct document *document;
    const struct document *before; /* what the open transaction found, if `touched` */
    struct list touched;
    char name[NAME_SIZE];
};

struct world {
    struct map slots[DOCUMENT_KINDS];
    size_t counts[DOCUMENT_KINDS];
    size_t parts[DOCUMENT_KINDS];
    uint64_t rev;
    double time;
    double deadline;
    struct list observers;

    bool in_transaction;
    double now;
    struct list touched;
    struct buffer changes;
};

struct world *world_create(void) {
    struct world *world = must_alloc(sizeof *world);
    world->deadline = INFINITY;
    list_init(&world->observers);
    list_init(&world->touched);
    return world;
}

static void destroy_slot(void *value) {
    struct slot *slot = value;
    document_release(slot->document);
    free(slot);
}

void world_destroy(struct world *world) {
    if (!world) {
        return;
    }
    assert(!world->in_transaction);
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        map_finish(&world->slots[kind], destroy_slot);
    }
    buffer_finish(&world->changes);
    free(world);
}

void world_observe(struct world *world, struct world_observer *observer) {
    list_append(&world->observers, &observer->link);
}

uint64_t world_rev(const struct world *world) {
    return world->rev;
}

double world_time(const struct world *world) {
    return world->time;
}

const struct document *world_find(const struct world *world, enum document_kind kind,
                                  const char *name) {
    const struct slot *slot = map_get(&world->slots[kind], name);
    return slot ? slot->document : NULL;
}

size_t world_count(const struct world *world, enum document_kind kind) {
    return world->counts[kind];
}

size_t world_parts(const struct world *world, enum document_kind kind) {
    return world->parts[kind];
}

static void collect_document(const char *name, void *value, void *context) {
    (void)name;
    const struct slot *slot = value;
    const struct document ***next = context;
    if (slot->document) {
        *(*next)++ = slot->document;
    }
}

const struct document **world_list(const struct world *world, enum document_kind kind) {
    const struct document **documents = must_alloc((world->counts[kind] + 1) * sizeof(void *));
    const struct document **next = documents;
    map_each(&world->slots[kind], collect_document, &next);
    return documents;
}

void world_begin(struct world *world, double now) {
    assert(!world->in_transaction);
    world->in_transaction = true;
    world->now = now;
}

/* Takes over the reference to `document`, which may be NULL. */
static void fill_slot(struct world *world, struct slot *slot, const struct document *document) {
    world->counts[slot->kind] += (document != NULL) - (slot->document != NULL);
    world->parts[slot->kind] += document_parts(document) - document_parts(slot->document);
    document_release(slot->document);
    slot->document = document;
}

static struct slot *touch_slot(struct world *world, enum document_kind kind, const char *name) {
    assert(world->in_transaction);
    struct slot *slot = map_get(&world->slots[kind], name);
    if (!slot) {
        slot = must_alloc(sizeof *slot);
        slot->kind = kind;
        name_copy(slot->name, name);
        list_init(&slot->touched);
        map_put(&world->slots[kind], name, slot);
    }
    if (list_is_empty(&slot->touched)) {
        slot->before = document_retain(slot->document);
        list_append(&world->touched, &slot->touched);
    }
    return slot;
}

void world_adopt(struct world *world, struct document *document) {
    struct slot *slot = touch_slot(world, document->kind, document->name);
    /* A step that follows a real change within one transaction must not hide it from the store. */
    if (slot->document != slot->before && !(slot->document && slot->document->transient)) {
        document->transient = false;
    }
    fill_slot(world, slot, document);
}

void world_put(struct world *world, struct document *document) {
    document->rev = world->rev + 1;
    document->time = world->now;
    world_adopt(world, document);
}

void world_remove(struct world *world, enum document_kind kind, const char *name) {
    fill_slot(world, touch_slot(world, kind, name), NULL);
}

static void end_transaction(struct world *world) {
    for (struct list *link; (link = list_pop(&world->touched));) {
        struct slot *slot = CONTAINER_OF(link, struct slot, touched);
        document_release(slot->before);
        if (!slot->document) {
            destroy_slot(map_remove(&world->slots[slot->kind], slot->name));
        }
    }
    world->in_transaction = false;
}

const struct change *world_changes(struct world *world, size_t *count) {
    world->changes.length = 0;
    list_for_each (link, &world->touched) {
        struct slot *slot = CONTAINER_OF(link, struct slot, touched);
        if (slot->before != slot->document) {
            struct change change = {slot->before, slot->document};
            buffer_append(&world->changes, &change, sizeof change);
        }
    }
    *count = world->changes.length / sizeof(struct change);
    return (const struct change *)world->changes.data;
}

void world_commit_as(struct world *world, uint64_t rev) {
    struct commit commit = {.rev = rev, .time = world->now};
    commit.changes = world_changes(world, &commit.count);
    world->rev = rev;
    if (commit.count > 0) {
        world->time = world->now;
        list_for_each (link, &world->observers) {
            struct world_observer *observer = CONTAINER_OF(link, struct world_observer, link);
            observer->committed(observer, &commit);
        }
    }
    end_transaction(world);
}

void world_set_deadline(struct world *world, double deadline) {
    world->deadline = deadline;
}

bool world_commit(struct world *world) {
    if (world->now > world->deadline) {
        world_rollback(world);
        return false;
    }
    world_commit_as(world, world->rev + !list_is_empty(&world->touched));
    return true;
}

void world_rollback(struct world *world) {
    list_for_each (link, &world->touched) {
        struct slot *slot = CONTAINER_OF(link, struct slot, touched);
        fill_slot(world, slot, document_retain(slot->before));
    }
    end_transaction(world);
}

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
    bool is_raised;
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

    /* A snapshot has slots only for what has changed in its source since it was taken. */
    const struct world *source;
    struct world_observer source_observer;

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

static struct slot *add_slot(struct world *world, enum document_kind kind, const char *name) {
    struct slot *slot = must_alloc(sizeof *slot);
    slot->kind = kind;
    name_copy(slot->name, name);
    list_init(&slot->touched);
    map_put(&world->slots[kind], name, slot);
    return slot;
}

static void keep_old_versions(struct world_observer *observer, const struct commit *commit) {
    struct world *snapshot = CONTAINER_OF(observer, struct world, source_observer);
    for (size_t i = 0; i < commit->count; i++) {
        const struct document *subject = change_subject(&commit->changes[i]);
        if (!map_get(&snapshot->slots[subject->kind], subject->name)) {
            add_slot(snapshot, subject->kind, subject->name)->document =
                document_retain(commit->changes[i].before);
        }
    }
}

struct world *world_snapshot(struct world *world) {
    assert(!world->in_transaction && !world->source);
    struct world *snapshot = world_create();
    memcpy(snapshot->counts, world->counts, sizeof world->counts);
    memcpy(snapshot->parts, world->parts, sizeof world->parts);
    snapshot->rev = world->rev;
    snapshot->time = world->time;
    snapshot->source = world;
    snapshot->source_observer.committed = keep_old_versions;
    world_observe(world, &snapshot->source_observer);
    return snapshot;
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
    if (world->source) {
        list_remove(&world->source_observer.link);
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
    if (!slot && world->source) {
        slot = map_get(&world->source->slots[kind], name);
    }
    return slot ? slot->document : NULL;
}

size_t world_count(const struct world *world, enum document_kind kind) {
    return world->counts[kind];
}

size_t world_parts(const struct world *world, enum document_kind kind) {
    return world->parts[kind];
}

struct collection {
    const struct document **next;
    const struct map *hidden; /* or NULL */
};

static void collect_document(const char *name, void *value, void *context) {
    const struct slot *slot = value;
    struct collection *collection = context;
    if (slot->document && !(collection->hidden && map_get(collection->hidden, name))) {
        *collection->next++ = slot->document;
    }
}

static int compare_names(const void *a, const void *b) {
    return strcmp((*(const struct document *const *)a)->name,
                  (*(const struct document *const *)b)->name);
}

const struct document **world_list(const struct world *world, enum document_kind kind) {
    const struct document **documents = must_alloc((world->counts[kind] + 1) * sizeof(void *));
    struct collection collection = {.next = documents};
    map_each(&world->slots[kind], collect_document, &collection);
    if (world->source) {
        collection.hidden = &world->slots[kind];
        map_each(&world->source->slots[kind], collect_document, &collection);
        qsort(documents, world->counts[kind], sizeof(void *), compare_names);
    }
    return documents;
}

void world_begin(struct world *world, double now) {
    assert(!world->in_transaction && !world->source);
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

static void touch(struct world *world, struct slot *slot) {
    assert(world->in_transaction);
    if (list_is_empty(&slot->touched)) {
        slot->before = document_retain(slot->document);
        list_append(&world->touched, &slot->touched);
    }
}

static struct slot *touch_slot(struct world *world, enum document_kind kind, const char *name) {
    struct slot *slot = map_get(&world->slots[kind], name);
    if (!slot) {
        slot = add_slot(world, kind, name);
    }
    touch(world, slot);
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

struct raising {
    struct world *world;
    uint64_t floor;
};

static void raise_slot(const char *name, void *value, void *context) {
    (void)name;
    struct slot *slot = value;
    const struct raising *raising = context;
    if (slot->document && slot->document->rev < raising->floor) {
        touch(raising->world, slot);
        ((struct document *)slot->document)->rev = raising->floor;
        slot->is_raised = true;
    }
}

void world_raise(struct world *world, uint64_t floor) {
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        map_each(&world->slots[kind], raise_slot, &(struct raising){world, floor});
    }
}

static void end_transaction(struct world *world) {
    for (struct list *link; (link = list_pop(&world->touched));) {
        struct slot *slot = CONTAINER_OF(link, struct slot, touched);
        document_release(slot->before);
        slot->is_raised = false;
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
        if (slot->before != slot->document || (slot->is_raised && slot->document)) {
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

double world_deadline(const struct world *world) {
    return world->deadline;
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

#include "daemon/cluster/replica.h"

#include <inttypes.h>
#include <stdlib.h>

#include "daemon/base/warning.h"
#include "daemon/store/backups/backups.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

void replica_note_deleted(struct replica *replica, enum document_kind kind, const char *name) {
    /* Without a key nothing would ever clear them, and nothing needs them. */
    if (replica->saved.key.term) {
        uint64_t rev = world_rev(replica->world);
        free(map_put(&replica->deleted[kind], name, must_copy(&rev, sizeof rev)));
    }
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct replica *replica = CONTAINER_OF(observer, struct replica, observer);
    for (size_t i = 0; i < commit->count; i++) {
        const struct document *after = commit->changes[i].after;
        const struct document *subject = change_subject(&commit->changes[i]);
        if (!after) {
            replica_note_deleted(replica, subject->kind, subject->name);
        }
        if (!after || !record_forms_differ(after)) {
            free(map_remove(&replica->stored.records[subject->kind], subject->name));
        }
    }
}

void replica_init(struct replica *replica, struct world *world) {
    *replica = (struct replica){.world = world, .observer.committed = on_commit};
    world_observe(world, &replica->observer);
}

void replica_reset(struct replica *replica) {
    replica->saved = (struct journal_position){.rev = replica->saved.rev};
    journal_state_finish(&replica->stored);
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        map_finish(&replica->deleted[kind], free);
    }
}

void replica_finish(struct replica *replica) {
    replica_reset(replica);
    list_remove(&replica->observer.link);
}

struct sieve {
    uint64_t saved_rev;
    struct map kept;
};

static void keep_if_unsaved(const char *name, void *value, void *context) {
    const uint64_t *rev = value;
    struct sieve *sieve = context;
    if (*rev > sieve->saved_rev) {
        map_put(&sieve->kept, name, must_copy(rev, sizeof *rev));
    }
}

void replica_note_saved(struct replica *replica, const struct journal_position *position) {
    replica->saved = *position;
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        struct sieve sieve = {.saved_rev = position->rev};
        map_each(&replica->deleted[kind], keep_if_unsaved, &sieve);
        map_finish(&replica->deleted[kind], free);
        replica->deleted[kind] = sieve.kept;
    }
}

void replica_emit_saved(const struct replica *replica, struct buffer *head) {
    emit_string(head, "key", journal_key_format(replica->saved.key).text);
    emit_integer(head, "saved", replica->saved.rev);
    emit_integer(head, "bytes", replica->saved.bytes);
    emit_integer(head, "whole_bytes", replica->saved.whole_bytes);
}

void replica_read_saved(struct replica *replica, const struct wire_message *message) {
    const char *key = wire_text(message, "key");
    struct journal_position position = {
        .rev = (uint64_t)wire_number(message, "saved"),
        .bytes = (size_t)wire_number(message, "bytes"),
        .whole_bytes = (size_t)wire_number(message, "whole_bytes"),
    };
    if (key && journal_key_parse(key, &position.key)) {
        replica_note_saved(replica, &position);
    }
}

void replica_list_stored(const struct replica *replica, struct journal_state *state) {
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        const struct document **documents = world_list(replica->world, kind);
        for (const struct document **document = documents; *document; document++) {
            if (!record_forms_differ(*document)) {
                continue;
            }
            /* A daemon that led has none, and needs none. Release 0.1.0 sends none. */
            const char *record = map_get(&replica->stored.records[kind], (*document)->name);
            struct buffer text = {0};
            if (record) {
                buffer_append_text(&text, record);
            } else {
                record_emit(&text, *document, RECORD_STORED);
            }
            free(map_put(&state->records[kind], (*document)->name, buffer_take(&text)));
        }
        free(documents);
    }
}

struct listing {
    const struct world *world;
    enum document_kind kind;
    struct buffer entries;
};

static void add_entry(struct listing *listing, const char *name, const struct document *document) {
    struct store_entry entry = {.kind = listing->kind, .document = document};
    name_copy(entry.name, name);
    buffer_append(&listing->entries, &entry, sizeof entry);
}

static void add_if_absent(const char *name, void *value, void *context) {
    (void)value;
    struct listing *listing = context;
    if (!world_find(listing->world, listing->kind, name)) {
        add_entry(listing, name, NULL);
    }
}

void replica_list_unsaved(const struct replica *replica, uint64_t rev, struct store_batch *batch) {
    struct listing listing = {.world = replica->world};
    for (; listing.kind < DOCUMENT_KINDS; listing.kind++) {
        const struct document **documents = world_list(replica->world, listing.kind);
        for (const struct document **document = documents; *document; document++) {
            if ((*document)->rev > rev) {
                add_entry(&listing, (*document)->name, *document);
            }
        }
        free(documents);
        map_each(&replica->deleted[listing.kind], add_if_absent, &listing);
    }
    batch->entries = (struct store_entry *)listing.entries.data;
    batch->count = listing.entries.length / sizeof(struct store_entry);
}

void replica_warn_of_loss(const struct replica *replica, const char *advice) {
    warning_raise(WARNING_LOST_SHOW,
                  "the cluster went on from an etcd that was empty or an older copy, though rev "
                  "%" PRIu64 " had been saved; %s",
                  replica->saved.rev, advice);
}

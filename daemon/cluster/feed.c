#include "daemon/cluster/feed.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/base/timer.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static const double recheck_pause = 0.002;

/* A commit message in the making. */
struct draft {
    const struct world *world;
    struct buffer head;
    struct journal_writer live;
    struct journal_writer stored; /* for the follower's replica */
    enum document_kind kind;      /* for add_named() */
};

static struct draft begin_draft(const struct world *world) {
    struct draft draft = {.world = world, .live.form = RECORD_LIVE, .stored.form = RECORD_STORED};
    wire_begin(&draft.head, "commit");
    return draft;
}

static void add_document(struct draft *draft, enum document_kind kind, const char *name,
                         const struct document *document) {
    journal_add(&draft->live, kind, name, document);
    if (document && record_forms_differ(document)) {
        journal_add(&draft->stored, kind, name, document);
    }
}

static void add_named(const char *name, void *value, void *context) {
    (void)value;
    struct draft *draft = context;
    add_document(draft, draft->kind, name, world_find(draft->world, draft->kind, name));
}

static struct message *end_draft(struct draft *draft, bool is_whole) {
    struct journal_header header = {world_rev(draft->world), world_time(draft->world), false};
    if (draft->stored.lines.length > 0) {
        struct buffer entry = {0};
        journal_end(&draft->stored, &header, &entry);
        emit_string(&draft->head, "stored", buffer_text(&entry));
        buffer_finish(&entry);
    }
    wire_end(&draft->head, NULL, 0);
    header.is_whole = is_whole;
    journal_end(&draft->live, &header, &draft->head);
    return message_from_buffer(&draft->head);
}

static void send_draft(struct peer *peer, struct draft *draft, bool is_whole) {
    struct message *message = end_draft(draft, is_whole);
    peer->send(peer, message);
    message_release(message);
}

void feed_catch_up(struct feed *feed) {
    if (!feed->is_behind) {
        return;
    }
    struct draft draft = begin_draft(feed->replica->world);
    replica_emit_saved(feed->replica, &draft.head);
    for (; draft.kind < DOCUMENT_KINDS; draft.kind++) {
        map_each(&feed->missed[draft.kind], add_named, &draft);
        map_finish(&feed->missed[draft.kind], NULL);
    }
    send_draft(feed->peer, &draft, false);
    feed->is_behind = false;
    timer_stop(feed->timer);
}

static void on_timer(void *context) {
    struct feed *feed = context;
    if (!feed->peer->congested) {
        feed_catch_up(feed);
    }
}

/* Tells one version of a document from any other. A revision does not, since each new leader raises
 * them all. A follower's copy is of no use where the stored one differs, and then has 0. */
static uint64_t stamp_of(const struct document *document) {
    return record_forms_differ(document) ? 0 : (uint64_t)llround(document->time * 1e6);
}

/* A line for each kind, with its plural and then NAME,STAMP for each document in order. */
void feed_emit_inventory(const struct world *world, struct buffer *out) {
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        buffer_append_text(out, document_plural(kind));
        const struct document **documents = world_list(world, kind);
        for (const struct document **document = documents; *document; document++) {
            buffer_append_text(out, " ");
            buffer_append_text(out, (*document)->name);
            emit_integer(out, NULL, stamp_of(*document));
        }
        free(documents);
        buffer_append_text(out, "\n");
    }
}

/* Walks the follower's list, which may be NULL, beside our own. */
static void add_differences(struct draft *draft, char *items) {
    const struct document **documents = world_list(draft->world, draft->kind);
    const struct document **ours = documents;
    while (items) {
        char *stamp = strsep(&items, " ");
        const char *name = strsep(&stamp, ",");
        for (; *ours && strcmp((*ours)->name, name) < 0; ours++) {
            add_document(draft, draft->kind, (*ours)->name, *ours);
        }
        uint64_t theirs = stamp ? strtoull(stamp, NULL, 10) : 0;
        if (!*ours || strcmp((*ours)->name, name) != 0) {
            add_document(draft, draft->kind, name, NULL);
        } else if (theirs != 0 && theirs == stamp_of(*ours)) {
            ours++;
        }
    }
    for (; *ours; ours++) {
        add_document(draft, draft->kind, (*ours)->name, *ours);
    }
    free(documents);
}

void feed_init(struct feed *feed, uv_loop_t *loop, const struct replica *replica, struct peer *peer,
               const struct term_origin *origin, const struct wire_message *hello) {
    *feed =
        (struct feed){.replica = replica, .peer = peer, .timer = timer_new(loop, on_timer, feed)};
    struct draft draft = begin_draft(replica->world);
    emit_integer(&draft.head, "base", origin->base_rev);
    emit_integer(&draft.head, "claimed", origin->claimed_rev);
    replica_emit_saved(replica, &draft.head);
    /* A follower that is ahead of us comes from a state that etcd has lost, and its revisions with
     * it. */
    bool is_whole =
        hello->length == 0 || wire_number(hello, "rev") > (double)world_rev(replica->world);
    char *inventory = must_exist(strndup(hello->payload, is_whole ? 0 : hello->length));
    char *items[DOCUMENT_KINDS] = {0};
    for (char *rest = inventory; rest;) {
        char *line = strsep(&rest, "\n");
        enum document_kind kind;
        if (document_kind_parse(strsep(&line, " "), &kind)) {
            items[kind] = line;
        }
    }
    for (; draft.kind < DOCUMENT_KINDS; draft.kind++) {
        add_differences(&draft, items[draft.kind]);
        /* Should the follower come to lead, it must save these deletions. */
        map_each(&replica->deleted[draft.kind], add_named, &draft);
    }
    free(inventory);
    send_draft(peer, &draft, is_whole);
}

void feed_refuse(const struct world *world, struct peer *peer, int version) {
    struct draft draft = begin_draft(world);
    draft.live.version = version;
    send_draft(peer, &draft, false);
}

void feed_finish(struct feed *feed) {
    timer_destroy(feed->timer);
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        map_finish(&feed->missed[kind], NULL);
    }
}

static struct message *encode(const struct world *world, const struct commit *commit) {
    struct draft draft = begin_draft(world);
    for (size_t i = 0; i < commit->count; i++) {
        const struct document *after = commit->changes[i].after;
        const struct document *subject = change_subject(&commit->changes[i]);
        if (after && after->transient) {
            journal_add(&draft.live, after->kind, after->name, after);
        } else {
            add_document(&draft, subject->kind, subject->name, after);
        }
    }
    return end_draft(&draft, false);
}

static void fall_behind(struct feed *feed) {
    if (!feed->is_behind) {
        feed->is_behind = true;
        timer_every(feed->timer, recheck_pause);
    }
}

void feed_offer(struct feed *feed, const struct commit *commit, struct message **encoded) {
    if (!feed->is_behind && !feed->peer->congested) {
        *encoded = *encoded ? *encoded : encode(feed->replica->world, commit);
        feed->peer->send(feed->peer, *encoded);
        return;
    }
    for (size_t i = 0; i < commit->count; i++) {
        const struct document *subject = change_subject(&commit->changes[i]);
        map_put(&feed->missed[subject->kind], subject->name, feed);
    }
    fall_behind(feed);
}

void feed_report_saved(struct feed *feed) {
    if (feed->is_behind || feed->peer->congested) {
        fall_behind(feed);
        return;
    }
    struct buffer out = {0};
    wire_begin(&out, "saved");
    replica_emit_saved(feed->replica, &out);
    wire_end(&out, NULL, 0);
    peer_send_buffer(feed->peer, &out);
}

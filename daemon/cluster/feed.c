#include "daemon/cluster/feed.h"

#include "daemon/base/timer.h"
#include "daemon/cluster/wire.h"
#include "daemon/store/journal.h"

static const double recheck_pause = 0.002;

static struct message *end_commit(struct journal_writer *writer, const struct world *world,
                                  bool is_whole) {
    struct buffer out = {0};
    wire_begin(&out, "commit");
    wire_end(&out, NULL, 0);
    journal_end(writer, &(struct journal_header){world_rev(world), world_time(world), is_whole},
                &out);
    return message_from_buffer(&out);
}

static void send_commit(struct peer *peer, struct journal_writer *writer, const struct world *world,
                        bool is_whole) {
    struct message *message = end_commit(writer, world, is_whole);
    peer->send(peer, message);
    message_release(message);
}

struct catching_up {
    struct journal_writer writer;
    const struct world *world;
    enum document_kind kind;
};

static void add_missed(const char *name, void *value, void *context) {
    (void)value;
    struct catching_up *catching_up = context;
    journal_add(&catching_up->writer, catching_up->kind, name,
                world_find(catching_up->world, catching_up->kind, name));
}

void feed_catch_up(struct feed *feed) {
    if (!feed->is_behind) {
        return;
    }
    struct catching_up catching_up = {.writer.form = RECORD_LIVE, .world = feed->world};
    for (; catching_up.kind < DOCUMENT_KINDS; catching_up.kind++) {
        map_each(&feed->missed[catching_up.kind], add_missed, &catching_up);
        map_finish(&feed->missed[catching_up.kind], NULL);
    }
    send_commit(feed->peer, &catching_up.writer, feed->world, false);
    feed->is_behind = false;
    timer_stop(feed->timer);
}

static void on_timer(void *context) {
    struct feed *feed = context;
    if (!feed->peer->congested) {
        feed_catch_up(feed);
    }
}

void feed_init(struct feed *feed, struct runtime *runtime, struct peer *peer) {
    *feed = (struct feed){
        .world = runtime->world, .peer = peer, .timer = timer_new(runtime->loop, on_timer, feed)};
    struct journal_writer writer = {.form = RECORD_LIVE};
    journal_add_world(&writer, feed->world);
    send_commit(peer, &writer, feed->world, true);
}

void feed_refuse(const struct world *world, struct peer *peer, int version) {
    send_commit(peer, &(struct journal_writer){.version = version}, world, false);
}

void feed_finish(struct feed *feed) {
    timer_destroy(feed->timer);
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        map_finish(&feed->missed[kind], NULL);
    }
}

static struct message *encode(const struct world *world, const struct commit *commit) {
    struct journal_writer writer = {.form = RECORD_LIVE};
    for (size_t i = 0; i < commit->count; i++) {
        const struct document *subject = change_subject(&commit->changes[i]);
        journal_add(&writer, subject->kind, subject->name, commit->changes[i].after);
    }
    return end_commit(&writer, world, false);
}

void feed_offer(struct feed *feed, const struct commit *commit, struct message **encoded) {
    if (!feed->is_behind && !feed->peer->congested) {
        *encoded = *encoded ? *encoded : encode(feed->world, commit);
        feed->peer->send(feed->peer, *encoded);
        return;
    }
    for (size_t i = 0; i < commit->count; i++) {
        const struct document *subject = change_subject(&commit->changes[i]);
        map_put(&feed->missed[subject->kind], subject->name, feed);
    }
    if (!feed->is_behind) {
        feed->is_behind = true;
        timer_every(feed->timer, recheck_pause);
    }
}

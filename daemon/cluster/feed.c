#include "daemon/cluster/feed.h"

#include "daemon/base/timer.h"
#include "daemon/cluster/wire.h"
#include "daemon/store/journal.h"

static const double recheck_pause = 0.002;

static void begin_commit(struct buffer *out, const struct world *world, bool is_whole) {
    wire_begin(out, "commit");
    wire_end(out, NULL, 0);
    journal_begin(out, &(struct journal_header){world_rev(world), world_time(world), is_whole});
}

struct catching_up {
    struct buffer out;
    const struct world *world;
    enum document_kind kind;
};

static void add_missed(const char *name, void *value, void *context) {
    (void)value;
    struct catching_up *catching_up = context;
    journal_add(&catching_up->out, catching_up->kind, name,
                world_find(catching_up->world, catching_up->kind, name), RECORD_LIVE);
}

void feed_catch_up(struct feed *feed) {
    if (!feed->is_behind) {
        return;
    }
    struct catching_up catching_up = {.world = feed->world};
    begin_commit(&catching_up.out, feed->world, false);
    for (; catching_up.kind < DOCUMENT_KINDS; catching_up.kind++) {
        map_each(&feed->missed[catching_up.kind], add_missed, &catching_up);
        map_finish(&feed->missed[catching_up.kind], NULL);
    }
    peer_send_buffer(feed->peer, &catching_up.out);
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
    struct buffer out = {0};
    begin_commit(&out, feed->world, true);
    journal_add_world(&out, feed->world, RECORD_LIVE);
    peer_send_buffer(peer, &out);
}

void feed_finish(struct feed *feed) {
    timer_destroy(feed->timer);
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        map_finish(&feed->missed[kind], NULL);
    }
}

static struct message *encode(const struct world *world, const struct commit *commit) {
    struct buffer out = {0};
    begin_commit(&out, world, false);
    for (size_t i = 0; i < commit->count; i++) {
        const struct document *subject = change_subject(&commit->changes[i]);
        journal_add(&out, subject->kind, subject->name, commit->changes[i].after, RECORD_LIVE);
    }
    return message_from_buffer(&out);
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

#include "daemon/api/topic.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/api/dispatch.h"
#include "daemon/api/future.h"
#include "daemon/api/task.h"
#include "daemon/base/timer.h"
#include "daemon/codec/exhibit.h"
#include "daemon/model/preset.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static const double poll_seconds = 1;
static const double backlog_slice_seconds = 0.001;
/* How often the backlog is looked at while nobody in it is reading. */
static const double backlog_poll_seconds = 0.01;

/* What one commit encodes at once. The rest goes to the backlog, and is encoded in slices. */
enum {
    PEER_SHARE_BYTES = 1 << 20,
    LARGE_TOPIC_BYTES = 64 << 10,
    LARGE_TOPICS_SHARE_BYTES = 2 << 20,
};

static void begin_message(struct buffer *out, const char *type, const char *url) {
    out->length = 0;
    emit_object_begin(out, NULL);
    emit_string(out, "type", type);
    emit_string(out, "path", url);
}

/* Runs the GET, and appends its body to the hub's scratch buffer. */
static bool read_target(struct hub *hub, const struct target *target, struct call *call) {
    dispatch_prepare(call, hub->services, &(struct request){.role = ROLE_VIEW}, target,
                     &hub->scratch);
    hub->reads.count = 0;
    call->reads = &hub->reads;
    return dispatch_handle(call, target->route, target->route->handler);
}

static void emit_failure(struct buffer *out, const char *url, const struct problem *problem) {
    bool is_gone = problem->kind == PROBLEM_NOT_FOUND;
    begin_message(out, is_gone ? "gone" : "error", url);
    if (!is_gone) {
        emit_integer(out, "status", problem_status(problem));
        emit_object_begin(out, "body");
        emit_problem_members(out, problem);
        emit_object_end(out);
    }
}

static void on_task_ended(void *context, const struct problem *failure);
static void publish_within_rate(struct topic *topic);

/* Leaves the message open in the hub's scratch buffer. False if a task is to finish it. */
static bool begin_state(struct topic *topic, const char *type) {
    struct hub *hub = topic->hub;
    struct buffer *out = &hub->scratch;
    struct call call;
    begin_message(out, type, topic->url);
    buffer_append_text(out, ",\"body\":");
    if (!read_target(hub, &topic->target, &call)) {
        emit_failure(out, topic->url, &call.problem);
    }
    topic_follow_reads(topic, &hub->reads);
    topic->rev = call.rev;
    if (call.task) {
        topic->task = call.task;
        buffer_append(&topic->unfinished, out->data, out->length);
        task_queue_add(hub->services->tasks, call.task, &topic->unfinished, on_task_ended, topic);
    }
    return !call.task;
}

static struct message *end_state(struct hub *hub) {
    emit_object_end(&hub->scratch);
    return message_create(hub->scratch.data, hub->scratch.length);
}

/* NULL while a task is making the message. That publishes it when it ends. */
static struct message *render(struct topic *topic) {
    topic->is_outdated = topic->task != NULL;
    return !topic->task && begin_state(topic, "update") ? end_state(topic->hub) : NULL;
}

static bool messages_match(struct message *a, struct message *b) {
    return a->length == b->length && memcmp(message_text(a), message_text(b), a->length) == 0;
}

static size_t held_bytes(const struct topic *topic) {
    return topic->message ? sizeof *topic + strlen(topic->url) + topic->message->length : 0;
}

/* Takes over the reference. NULL is for a topic that ends. */
static void replace_message(struct topic *topic, struct message *message) {
    topic->hub->held_bytes -= held_bytes(topic);
    message_release(topic->message);
    topic->message = message;
    topic->hub->held_bytes += held_bytes(topic);
}

/* The bytes that the peer has been offered in this round. */
static size_t *share_used(const struct hub *hub, struct peer *peer) {
    if (peer->round != hub->round) {
        peer->round = hub->round;
        peer->round_bytes = 0;
    }
    return &peer->round_bytes;
}

static void offer(struct hub *hub, struct mailbox *mailbox, struct message *message) {
    *share_used(hub, mailbox->peer) += message->length;
    mailbox_offer(mailbox, message);
    hub->services->runtime->metrics.updates++;
}

/* Takes over the reference. */
static void broadcast(struct topic *topic, struct message *message) {
    bool is_news = !messages_match(message, topic->message);
    replace_message(topic, message);
    if (!is_news) {
        return;
    }
    if (topic->timer) {
        topic->published = steady_seconds();
    }
    list_for_each (link, &topic->subscriptions) {
        offer(topic->hub, &CONTAINER_OF(link, struct subscription, link)->mailbox, message);
    }
}

static bool refuse_full(struct problem *problem) {
    return problem_set(problem, PROBLEM_LIMIT, "path",
                       "the URLs that are subscribed to hold %d MiB together, which is the limit",
                       HUB_MAX_BYTES >> 20);
}

static void on_task_ended(void *context, const struct problem *failure) {
    struct topic *topic = context;
    struct problem full;
    topic->task = NULL;
    /* Its size was not known when it was admitted. */
    if (!failure && topic->hub->held_bytes - held_bytes(topic) >= HUB_MAX_BYTES) {
        refuse_full(&full);
        failure = &full;
    }
    if (failure) {
        emit_failure(&topic->unfinished, topic->url, failure);
    }
    emit_object_end(&topic->unfinished);
    broadcast(topic, message_from_buffer(&topic->unfinished));
    if (topic->is_outdated && !(topic->target.route->flags & ROUTE_POLLED)) {
        publish_within_rate(topic);
    }
}

struct buffer *topic_begin_update(struct topic *topic) {
    begin_state(topic, "update");
    return &topic->hub->scratch;
}

void topic_publish_update(struct topic *topic) {
    list_remove(&topic->backlog);
    broadcast(topic, end_state(topic->hub));
}

static void publish_tick(struct topic *topic) {
    begin_state(topic, "tick");
    struct message *message = end_state(topic->hub);
    list_for_each (link, &topic->subscriptions) {
        offer(topic->hub, &CONTAINER_OF(link, struct subscription, link)->ticks, message);
    }
    message_release(message);
}

static void publish_now(struct topic *topic) {
    list_remove(&topic->backlog);
    if (future_is_running(topic->future)) {
        publish_tick(topic);
        return;
    }
    struct message *message = render(topic);
    if (message) {
        broadcast(topic, message);
    }
    if (topic->future) {
        future_restart(topic->future);
    }
}

static bool has_taker(const struct topic *topic, bool must_be_reading) {
    list_for_each (link, &topic->subscriptions) {
        struct peer *peer = CONTAINER_OF(link, struct subscription, link)->mailbox.peer;
        if (!(must_be_reading && peer->congested) &&
            *share_used(topic->hub, peer) < PEER_SHARE_BYTES) {
            return true;
        }
    }
    return false;
}

static void on_backlog_timer(void *context) {
    struct hub *hub = context;
    double end = steady_seconds() + backlog_slice_seconds;
    double rest = backlog_poll_seconds;
    struct list unread;
    list_init(&unread);
    hub->round++;
    for (struct list *link; (link = list_pop(&hub->backlog));) {
        struct topic *topic = CONTAINER_OF(link, struct topic, backlog);
        if (!has_taker(topic, true)) {
            list_append(&unread, link);
            continue;
        }
        publish_now(topic);
        rest = backlog_slice_seconds;
        if (steady_seconds() >= end) {
            break;
        }
    }
    list_move_all(&hub->backlog, &unread);
    if (!list_is_empty(&hub->backlog)) {
        timer_once(hub->backlog_timer, rest);
    }
}

/* So that nobody's subscriptions, however many or large, hold up those of others. */
static void publish(struct topic *topic) {
    struct hub *hub = topic->hub;
    bool is_large = topic->message->length > LARGE_TOPIC_BYTES;
    if (has_taker(topic, is_large) && !(is_large && hub->large_bytes >= LARGE_TOPICS_SHARE_BYTES)) {
        hub->large_bytes += is_large ? topic->message->length : 0;
        publish_now(topic);
    } else if (list_is_empty(&topic->backlog)) {
        list_append(&hub->backlog, &topic->backlog);
        if (!timer_is_set(hub->backlog_timer)) {
            timer_once(hub->backlog_timer, backlog_slice_seconds);
        }
    } else {
        list_for_each (link, &topic->subscriptions) {
            CONTAINER_OF(link, struct subscription, link)->mailbox.peer->skipped++;
        }
    }
}

static void begin_round(struct hub *hub) {
    hub->round++;
    hub->large_bytes = 0;
}

/* Whether its last reply was of the store as it still is. */
static bool is_current(const struct topic *topic) {
    return topic->target.route->flags & ROUTE_POLLED && topic->rev != 0 &&
           topic->rev == world_rev(topic->hub->services->runtime->world);
}

static void on_topic_timer(void *context) {
    struct topic *topic = context;
    if (!is_current(topic)) {
        begin_round(topic->hub);
        publish(topic);
    }
}

static void publish_within_rate(struct topic *topic) {
    if (!topic->timer) {
        publish(topic);
    } else if (!timer_is_set(topic->timer)) {
        double wait = topic->published + 1 / topic->target.options.max_rate - steady_seconds();
        if (wait > 0) {
            timer_once(topic->timer, wait);
        } else {
            publish(topic);
        }
    }
}

static void mark_stale(struct hub *hub, const struct change *change, const char *name) {
    struct list *follows_by_name =
        map_get(&hub->follows_by_name[change_subject(change)->kind], name);
    if (!follows_by_name) {
        return;
    }
    bool is_foretold = change_is_foretold(change);
    list_for_each (link, follows_by_name) {
        struct topic *topic = CONTAINER_OF(link, struct follow, link)->topic;
        if (topic->future) {
            future_note_change(topic->future, change, is_foretold);
        }
        bool is_known = future_is_running(topic->future) && !topic->target.options.ticks;
        if (!is_known && list_is_empty(&topic->stale)) {
            list_append(&hub->stale, &topic->stale);
        }
    }
}

static void publish_stale(struct hub *hub) {
    begin_round(hub);
    for (struct list *link; (link = list_pop(&hub->stale));) {
        publish_within_rate(CONTAINER_OF(link, struct topic, stale));
    }
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct hub *hub = CONTAINER_OF(observer, struct hub, observer);
    for (size_t i = 0; i < commit->count; i++) {
        const struct change *change = &commit->changes[i];
        const struct document *subject = change_subject(change);
        mark_stale(hub, change, subject->name);
        if (!change->before || !change->after ||
            !document_labels_match(change->before, change->after) ||
            preset_order(change->before) != preset_order(change->after) ||
            document_bars_visitors(change->before) != document_bars_visitors(change->after)) {
            mark_stale(hub, change, "");
        }
    }
    publish_stale(hub);
}

void hub_refresh(struct hub *hub, enum document_kind kind, const char *key) {
    struct list *follows = map_get(&hub->follows_by_name[kind], key);
    if (!follows) {
        return;
    }
    list_for_each (link, follows) {
        list_append(&hub->stale, &CONTAINER_OF(link, struct follow, link)->topic->stale);
    }
    publish_stale(hub);
}

static void on_nodes_timer(void *hub) {
    hub_refresh(hub, DOCUMENT_RIG, HUB_NODES_KEY);
}

void hub_nodes_changed(struct hub *hub) {
    if (map_get(&hub->follows_by_name[DOCUMENT_RIG], HUB_NODES_KEY) &&
        !timer_is_set(hub->nodes_timer)) {
        timer_once(hub->nodes_timer, poll_seconds);
    }
}

struct topic *topic_create(struct hub *hub, const char *url) {
    struct topic *topic = must_alloc(sizeof *topic);
    topic->hub = hub;
    topic->url = must_copy_text(url);
    list_init(&topic->subscriptions);
    list_init(&topic->stale);
    list_init(&topic->backlog);
    target_parse(&topic->target, METHOD_GET, url, NULL, &(struct problem){0});
    struct message *first = render(topic);
    replace_message(topic, first ? first : message_create("", 0));
    topic->published = steady_seconds();

    double max_rate = topic->target.options.max_rate;
    bool is_polled = topic->target.route->flags & ROUTE_POLLED;
    if (is_polled || max_rate > 0) {
        topic->timer = timer_new(hub->services->runtime->loop, on_topic_timer, topic);
    }
    if (is_polled) {
        timer_every(topic->timer, fmax(poll_seconds, max_rate > 0 ? 1 / max_rate : 0));
    }
    if (topic->target.options.ahead > 0) {
        topic->future = future_create(topic);
    }
    map_put(&hub->topics, url, topic);
    return topic;
}

void topic_destroy(struct topic *topic) {
    map_remove(&topic->hub->topics, topic->url);
    topic_unfollow_all(topic);
    list_remove(&topic->backlog);
    task_cancel(topic->task);
    buffer_finish(&topic->unfinished);
    timer_destroy(topic->timer);
    future_destroy(topic->future);
    replace_message(topic, NULL);
    target_finish(&topic->target);
    free(topic->url);
    free(topic);
}

void topic_send_state(struct topic *topic, struct subscription *subscription) {
    /* One who comes back still plays an old future, which a plain update would end. */
    if (future_is_running(topic->future)) {
        future_append(topic->future, topic_begin_update(topic));
        struct message *message = end_state(topic->hub);
        mailbox_offer(&subscription->mailbox, message);
        message_release(message);
        return;
    }
    if (topic->future && future_is_wanted(topic->future)) {
        replace_message(topic, message_create("", 0));
        future_publish(topic->future);
        return;
    }
    /* What the others were last sent may be waiting for its timer or its turn. */
    bool is_waiting =
        (topic->timer && timer_is_set(topic->timer)) || !list_is_empty(&topic->backlog);
    if (!topic->task && (!is_waiting || is_current(topic))) {
        mailbox_offer(&subscription->mailbox, topic->message);
        return;
    }
    struct message *current = render(topic);
    if (current) {
        mailbox_offer(&subscription->mailbox, current);
    }
    /* This one now knows something else than the rest, so the next update must go out even if it
     * equals the last. */
    if (!current || !messages_match(current, topic->message)) {
        replace_message(topic, message_create("", 0));
    }
    message_release(current);
}

/* Some faults only the handler can see, such as an option that does not suit it. */
bool topic_admit(struct hub *hub, const struct target *target, struct problem *problem) {
    if (hub->held_bytes >= HUB_MAX_BYTES) {
        return refuse_full(problem);
    }
    struct call call;
    hub->scratch.length = 0;
    bool is_read = read_target(hub, target, &call);
    task_cancel(call.task);
    if (is_read || call.problem.kind == PROBLEM_NOT_FOUND) {
        return true;
    }
    *problem = call.problem;
    return false;
}

struct hub *hub_create(struct services *services) {
    struct hub *hub = must_alloc(sizeof *hub);
    hub->services = services;
    list_init(&hub->stale);
    list_init(&hub->backlog);
    hub->backlog_timer = timer_new(services->runtime->loop, on_backlog_timer, hub);
    hub->futures = future_queue_create(services->runtime);
    hub->nodes_timer = timer_new(services->runtime->loop, on_nodes_timer, hub);
    hub->observer.committed = on_commit;
    world_observe(services->runtime->world, &hub->observer);
    return hub;
}

void hub_destroy(struct hub *hub) {
    if (hub) {
        list_remove(&hub->observer.link);
        timer_destroy(hub->backlog_timer);
        future_queue_destroy(hub->futures);
        timer_destroy(hub->nodes_timer);
        buffer_finish(&hub->scratch);
        free(hub->reads.keys);
        free(hub);
    }
}

void hub_flush(struct hub *hub) {
    while (!list_is_empty(&hub->backlog)) {
        publish_now(CONTAINER_OF(hub->backlog.next, struct topic, backlog));
    }
}

/* The inside of the hub. A topic is one URL: it runs that GET again when a document that it read
 * changes, and offers the one message to all its subscriptions. */
#pragma once

#include "daemon/api/hub.h"

struct hub {
    struct services *services;
    struct world_observer observer;
    struct map topics;                          /* by URL */
    struct map follows_by_name[DOCUMENT_KINDS]; /* by a key's name: a list of struct follow */
    struct list stale;                          /* topics that the current commit affects */
    struct list backlog; /* stale topics that wait for their turn, or for a subscriber to read */
    struct timer *backlog_timer;
    struct future_queue *futures;
    struct timer *nodes_timer;
    uint64_t round;     /* counts the commits and timers that publish */
    size_t large_bytes; /* published in this round */
    struct buffer scratch;
    struct read_set reads; /* of the last GET */
    size_t held_bytes;     /* in the URLs and messages of all topics */
};

struct follow {
    struct topic *topic;
    struct document_key key;
    struct list link;
};

struct topic {
    struct hub *hub;
    char *url;
    struct target target;
    struct list subscriptions;
    struct message *message; /* the last that went to them all */
    struct follow *follows;
    size_t follow_count;
    struct list stale;
    struct list backlog;
    struct task *task; /* that is writing the next message into `unfinished` */
    struct buffer unfinished;
    bool is_outdated;    /* by a change that came while the task ran */
    uint64_t rev;        /* of the last reply, if it has one */
    struct timer *timer; /* for polling and `max_rate` only */
    double published;
    struct future *future; /* NULL without `ahead` */
};

struct subscription {
    struct event_stream *stream; /* if it is to events; it then has none of the rest */
    struct topic *topic;
    struct mailbox mailbox;
    struct mailbox ticks; /* apart, so that a tick never takes the place of an update */
    struct list link;
};

/* Whether the hub has room for one more topic, and its handler takes these options. */
bool topic_admit(struct hub *hub, const struct target *target, struct problem *problem);

/* For a URL that was admitted. It has no subscription yet. */
struct topic *topic_create(struct hub *hub, const char *url);
void topic_destroy(struct topic *topic);

/* Offers the present state to one of its subscriptions. */
void topic_send_state(struct topic *topic, struct subscription *subscription);

/* For an update with more members than its body. The first leaves its object open. */
struct buffer *topic_begin_update(struct topic *topic);
void topic_publish_update(struct topic *topic);

/* Makes it follow these documents and no others. */
void topic_follow_reads(struct topic *topic, const struct read_set *reads);
void topic_unfollow_all(struct topic *topic);

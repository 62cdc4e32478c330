/* What a leader and a follower say over their WebSocket: a line of JSON with a `type`, then any
 * payload as it is, so that nothing is encoded twice.
 *
 *     follower                                 leader
 *     clock {sent, time?}                      clock {sent, time, format}
 *     hello {format, rev, url} + inventory     commit {stored?, SAVED?} + journal entry
 *     part + start of the next call's body     saved {SAVED}
 *     call {id?, method, path, ...} + body     reply {id, status, rev, problem} + body
 *     left {node}                              push {node, kind} + a message for that node
 *     report {report}                          census {census}
 *     bye                                      bye
 *
 * A `node` is a WebSocket client of the follower. A `format` is the sender's FORMAT_VERSION. The
 * first commit has what the inventory lacks, and the term's `base` and `claimed` revisions. SAVED
 * and `stored`, a second entry, are for the follower's replica.
 * Unknown types and members are passed over, so that neighbouring releases can share a cluster. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "protocol/base/buffer.h"

struct wire_message {
    json_t *head;
    const char *type;
    const char *payload; /* points into the text */
    size_t length;
};

/* The daemon that reads the least of the formats. */
struct oldest_member {
    int format;
    const char *name; /* NULL if none is older than this one */
};

/* In the order of enum message_kind, and ended by NULL. */
extern const char *const wire_push_kinds[];

/* Opens the head, for its other members. */
void wire_begin(struct buffer *out, const char *type);
/* Closes the head and adds the payload. More may be appended after it. */
void wire_end(struct buffer *out, const void *payload, size_t length);

/* What cannot be read has the type "". */
void wire_read(struct wire_message *message, const char *text, size_t length);
void wire_finish(struct wire_message *message);

/* 0, false and NULL for what is absent. */
double wire_number(const struct wire_message *message, const char *name);
bool wire_flag(const struct wire_message *message, const char *name);
const char *wire_text(const struct wire_message *message, const char *name);

/* The newest format that the sender reads. */
int wire_format(const struct wire_message *message);

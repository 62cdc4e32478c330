/* A set of changes as text, for etcd and for followers:
 *
 *     {"version":1,"rev":7,"time":1797845000.25,"whole":false}
 *     cameras/main:{...its record...}
 *     rigs/lobby
 *
 * A key without a record is a deletion. A `whole` entry lists everything that exists. The `version`
 * is the oldest that can hold the entry. */
#pragma once

#include "daemon/codec/codec.h"
#include "protocol/base/map.h"

struct journal_header {
    uint64_t rev;
    double time;
    bool is_whole;
};

/* Makes one entry. Set `form`, and zero the rest. */
struct journal_writer {
    enum record_form form;
    int version;
    struct buffer lines;
};

/* `document` is NULL for a deletion. */
void journal_add(struct journal_writer *writer, enum document_kind kind, const char *name,
                 const struct document *document);
void journal_add_world(struct journal_writer *writer, const struct world *world);

/* Appends the entry to `out`, and finishes the writer. */
void journal_end(struct journal_writer *writer, const struct journal_header *header,
                 struct buffer *out);

bool journal_read_header(const char *entry, struct journal_header *header, struct problem *problem);

/* What some entries come to when read one after another. `struct journal_state state = {0}` is
 * empty. */
struct journal_state {
    struct journal_header header;       /* of the last; but whole if any was */
    struct map records[DOCUMENT_KINDS]; /* by name: the text, or "" for a deletion */
};

void journal_state_finish(struct journal_state *state);
bool journal_state_read(struct journal_state *state, const char *entry, size_t length,
                        struct problem *problem);

/* Makes the changes in the world's open transaction, with no document's revision below `floor`. */
bool journal_state_apply(const struct journal_state *state, struct world *world,
                         enum record_form form, uint64_t floor, struct problem *problem);

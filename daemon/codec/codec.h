/* Records: a document's own state as JSON, with nothing computed, which reads back bit for bit.
 * Whatever a release has written in the first two forms must be readable for ever. */
#pragma once

#include "daemon/model/world.h"
#include "protocol/base/buffer.h"
#include "protocol/json/read.h"

enum record_form {
    /* For `backup`. People read and edit these, so they use the API's field names and are checked
     * like any write. A transition is recorded as its target. No lock: viewers can read this. */
    RECORD_BACKUP,
    /* For the store: the same, and a lock with its key. After a restart or a change of leader, a
     * path or a transition goes on from what this says. */
    RECORD_STORED,
    /* For a follower in a cluster: exactly what a GET shows at this moment, `motion`, `cut` and
     * `source` included. A follower runs no motion, but foretells it from this. */
    RECORD_LIVE,
};

/* One for each kind. Both leave name, label, rev and time to record_emit() and record_read(). */
struct codec {
    /* Adds members to an open object. Runs on the store's thread too, so it may read nothing but
     * the document and what that retains, and may not retain or release. */
    void (*emit)(struct buffer *out, const struct document *document, enum record_form form);
    /* A new document, or NULL and a problem. `world` holds the earlier kinds, for references. */
    struct document *(*read)(const struct reader *record, const char *name, enum record_form form,
                             const struct world *world);
};

extern const struct codec blob_codec, camera_codec, preset_codec, path_codec, rig_codec,
    calibration_codec, cue_codec, event_codec, recording_codec, clip_codec, screen_codec,
    scene_choice_codec;

/* name, label, rev and time, for read_only_any(). */
extern const char *const document_header_fields[];

/* Emits those four, the label only if there is one, into an open object. */
void document_emit_header(struct buffer *out, const struct document *document);

/* Whether the write is a document that was read at an earlier revision than this one's, or from
 * another. */
bool document_differs_from_read(const struct reader *body, const struct document *document);

/* The document that a write was read from, as it is now: the one that its `name` names, or else
 * `target`, which may be NULL. */
const void *document_read_origin(const struct reader *body, const struct world *world,
                                 enum document_kind kind, const void *target);

/* Applies a write's `label`; null removes it. Its name, rev and time merely came along. */
bool document_read_label(const struct reader *body, struct document *document);

/* Applies a write's `data`, any JSON up to 4 KiB, kept as its encoded text; null removes it. */
bool document_read_data(const struct reader *body, char **data);

/* Merges `patch` into the text by RFC 7396: member by member, and null removes one. */
bool document_merge_data(const struct reader *body, const json_t *patch, char **data);

/* Emits `data`, if there is any. */
void emit_data(struct buffer *out, const char *data);

void record_emit(struct buffer *out, const struct document *document, enum record_form form);
struct document *record_read(enum document_kind kind, const json_t *record, enum record_form form,
                             const struct world *world, struct problem *problem);

/* Whether its live and stored records differ, so that neither can be made from the other. */
bool record_forms_differ(const struct document *document);

/* Whether two documents of a kind have the same record, whatever their rev and time. */
bool records_match(const struct document *a, const struct document *b, enum record_form form);

/* What cameras, presets, paths and rigs have in common. Each of them starts with this struct.
 *
 * A document never changes once it is in the world: a write puts an edited copy in its place. So a
 * rollback is a swap of pointers, and the store's thread can read a document while the loop goes
 * on. Only the loop's thread may retain or release one. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "protocol/base/name.h"

/* constant, plural, singular, how many the world holds. A kind refers only to those above it. */
#define DOCUMENT_KIND_TABLE(X)                                   \
    X(DOCUMENT_BLOB, "blobs", "blob", 4096)                      \
    X(DOCUMENT_PRESET, "presets", "preset", 20000)               \
    X(DOCUMENT_PATH, "paths", "path", 1000)                      \
    X(DOCUMENT_CAMERA, "cameras", "camera", 20000)               \
    X(DOCUMENT_CALIBRATION, "calibrations", "calibration", 1000) \
    X(DOCUMENT_RIG, "rigs", "rig", 1000)                         \
    X(DOCUMENT_SCREEN, "screens", "screen", 4096)                \
    X(DOCUMENT_SCENE, "scenes", "scene", 1)                      \
    X(DOCUMENT_RECORDING, "recordings", "recording", 1000)       \
    X(DOCUMENT_CLIP, "clips", "clip", 32768)                     \
    X(DOCUMENT_CUE, "cues", "cue", 1000)                         \
    X(DOCUMENT_EVENT, "events", "event", 32768)

enum document_kind {
#define X(constant, plural, singular, limit) constant,
    DOCUMENT_KIND_TABLE(X)
#undef X
    DOCUMENT_KINDS
};

struct document;

/* Frees what the larger struct owns, but neither its label nor itself. */
typedef void document_finisher(struct document *document);

struct document {
    enum document_kind kind;
    unsigned references;
    document_finisher *finish; /* or NULL */
    _Atomic uint64_t rev;      /* the one exception: see world_raise() */
    double time;
    char *label; /* or NULL */
    /* Set on a version whose stored record equals that of the version before, such as a step of a
     * transition. It is not written to disk, unless the daemon stops there. */
    bool transient;
    char name[NAME_SIZE];
};

/* A zeroed struct of `size` bytes, with one reference. */
void *document_create(enum document_kind kind, const char *name, size_t size,
                      document_finisher *finish);

/* A bytewise copy with one reference and its own label, not transient. The caller duplicates or
 * retains whatever else the larger struct points to. */
void *document_copy(const struct document *document, size_t size);

const struct document *document_retain(const struct document *document);
void document_release(const struct document *document);

bool document_labels_match(const struct document *a, const struct document *b);

const char *document_plural(enum document_kind kind);
const char *document_singular(enum document_kind kind);
size_t document_limit(enum document_kind kind);
bool document_kind_parse(const char *plural, enum document_kind *kind);

/* A backup leaves out what is tied to a moment, which is over by the time that it is restored. */
static inline bool document_is_backed_up(enum document_kind kind) {
    return kind != DOCUMENT_RECORDING && kind != DOCUMENT_CLIP && kind != DOCUMENT_CUE &&
           kind != DOCUMENT_EVENT;
}

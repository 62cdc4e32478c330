/* A camera's recording, and the clips that hold what it has seen so far. Both are documents, so the
 * store and the cluster carry them through a restart and a change of leader. */
#pragma once

#include "daemon/model/motion/simplify.h"
#include "daemon/model/world.h"

enum {
    CLIPS_MAX_BYTES = 64 << 20, /* of all recordings together */
    RECORDING_MAX_SECONDS = 7200,
    RECORDINGS_AT_ONCE = 4,
};

enum recording_state {
    RECORDING_RUNNING,
    RECORDING_STORING, /* its keys are being chosen */
    RECORDING_STORED,
    RECORDING_FAILED, /* it still has its clips */
};

struct recording {
    struct document document; /* named as its camera */
    uint64_t id;              /* names its clips */
    enum recording_state state;
    char path[NAME_SIZE];
    struct globe globe;
    double start;
    double seconds; /* its length; while it runs, the most that this may become */
    struct deviation tolerance;
    double smooth;
    size_t key_count; /* once it is stored */
    struct deviation deviation;
    char warning[400]; /* why it ended by itself, or why it failed */
};

/* About a second of samples. Their names put them in order. */
struct clip {
    struct document document;
    char *rows; /* as codec/clip.h writes them */
};

struct recording *recording_create(const char *camera);
struct recording *recording_copy(const struct recording *recording);

static inline bool recording_has_clips(const struct recording *recording) {
    return recording->state != RECORDING_STORED;
}

/* Takes over `rows`. */
struct clip *clip_create(const char *name, char *rows);

/* For an open transaction, which may add one clip to each recording. It takes over `rows`. */
void clips_add(struct world *world, uint64_t id, char *rows);
void clips_remove(struct world *world, uint64_t id);

/* In order, and ended by NULL. The caller frees the array. */
const struct document **clips_list(const struct world *world, uint64_t id);

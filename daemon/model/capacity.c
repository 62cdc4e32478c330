#include "daemon/model/capacity.h"

#include <string.h>

#include "daemon/model/blob.h"
#include "daemon/model/event.h"
#include "daemon/model/motion/path.h"
#include "daemon/model/preset.h"
#include "daemon/model/recording.h"
#include "daemon/model/rig/rig.h"

/* So many points of warps take as much room in a backup as one display. */
enum {
    POINTS_AS_A_DISPLAY = 8
};

static const struct {
    const char *noun;
    size_t limit;
} totals[DOCUMENT_KINDS] = {
    [DOCUMENT_BLOB] = {"bytes", BLOBS_MAX_BYTES},
    [DOCUMENT_PRESET] = {"bytes of data", 4 << 20},
    [DOCUMENT_PATH] = {"keys", 100000},
    [DOCUMENT_CAMERA] = {"bytes of data", 8 << 20},
    [DOCUMENT_RIG] = {"displays", 50000},
    [DOCUMENT_CLIP] = {"bytes", CLIPS_MAX_BYTES},
    [DOCUMENT_CUE] = {"bytes of data", CUES_MAX_BYTES},
    [DOCUMENT_EVENT] = {"bytes of data", EVENTS_MAX_BYTES},
};

static size_t data_bytes(const char *data) {
    return data ? strlen(data) : 0;
}

/* An event weighs as much as a key, and so does each 256 bytes of its data. */
static size_t path_parts(const struct path *path) {
    return path->key_count + path->event_count + path->event_bytes / 256;
}

static size_t display_parts(const struct display_set *set) {
    return set ? set->count + set->warp_points / POINTS_AS_A_DISPLAY : 0;
}

size_t document_parts(const struct document *document) {
    switch (document ? document->kind : DOCUMENT_KINDS) {
    case DOCUMENT_BLOB:
        return blob_size((const struct blob *)document);
    case DOCUMENT_PATH:
        return path_parts((const struct path *)document);
    case DOCUMENT_PRESET:
        return data_bytes(((const struct preset *)document)->data);
    case DOCUMENT_CAMERA:
        return data_bytes(((const struct camera *)document)->data);
    case DOCUMENT_CLIP:
        return data_bytes(((const struct clip *)document)->rows);
    case DOCUMENT_CUE:
    case DOCUMENT_EVENT:
        return data_bytes(((const struct event *)document)->data);
    case DOCUMENT_RIG: {
        const struct rig *rig = (const struct rig *)document;
        return display_parts(rig->displays) + display_parts(rig->before_alignment.displays);
    }
    default:
        return 0;
    }
}

bool capacity_admit(enum document_kind kind, size_t parts, struct problem *problem) {
    return parts <= totals[kind].limit ||
           problem_set(problem, PROBLEM_LIMIT, NULL,
                       "all %s together would have %zu %s; the limit is %zu", document_plural(kind),
                       parts, totals[kind].noun, totals[kind].limit);
}

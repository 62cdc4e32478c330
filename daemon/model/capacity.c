#include "daemon/model/capacity.h"

#include <string.h>

#include "daemon/model/blob.h"
#include "daemon/model/motion/path.h"
#include "daemon/model/rig/rig.h"

static const struct {
    const char *noun;
    size_t limit;
} totals[DOCUMENT_KINDS] = {
    [DOCUMENT_BLOB] = {"bytes", BLOBS_MAX_BYTES},
    [DOCUMENT_PATH] = {"keys", 100000},
    [DOCUMENT_CAMERA] = {"bytes of data", 8 << 20},
    [DOCUMENT_RIG] = {"displays", 50000},
};

size_t document_parts(const struct document *document) {
    switch (document ? document->kind : DOCUMENT_KINDS) {
    case DOCUMENT_BLOB:
        return blob_size((const struct blob *)document);
    case DOCUMENT_PATH:
        return ((const struct path *)document)->key_count;
    case DOCUMENT_CAMERA: {
        const char *data = ((const struct camera *)document)->data;
        return data ? strlen(data) : 0;
    }
    case DOCUMENT_RIG:
        return ((const struct rig *)document)->displays->count;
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

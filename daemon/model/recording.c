#include "daemon/model/recording.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"

struct recording *recording_create(const char *camera) {
    struct recording *recording =
        document_create(DOCUMENT_RECORDING, camera, sizeof *recording, NULL);
    recording->seconds = RECORDING_MAX_SECONDS;
    recording->tolerance.angle = 0.1;
    return recording;
}

struct recording *recording_copy(const struct recording *recording) {
    return document_copy(&recording->document, sizeof *recording);
}

static void clip_finish(struct document *document) {
    free(CONTAINER_OF(document, struct clip, document)->rows);
}

struct clip *clip_create(const char *name, char *rows) {
    struct clip *clip = document_create(DOCUMENT_CLIP, name, sizeof *clip, clip_finish);
    clip->rows = rows;
    return clip;
}

void clips_add(struct world *world, uint64_t id, char *rows) {
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%" PRIu64 "-%016" PRIu64, id, world_rev(world));
    world_put(world, &clip_create(name, rows)->document);
}

const struct document **clips_list(const struct world *world, uint64_t id) {
    const struct document **clips = world_list(world, DOCUMENT_CLIP);
    size_t count = 0;
    for (const struct document **clip = clips; *clip; clip++) {
        if (strtoull((*clip)->name, NULL, 10) == id) {
            clips[count++] = *clip;
        }
    }
    clips[count] = NULL;
    return clips;
}

void clips_remove(struct world *world, uint64_t id) {
    const struct document **clips = clips_list(world, id);
    for (const struct document **clip = clips; *clip; clip++) {
        world_remove(world, DOCUMENT_CLIP, (*clip)->name);
    }
    free(clips);
}

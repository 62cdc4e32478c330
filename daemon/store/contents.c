#include "daemon/store/contents.h"

#include <stdlib.h>

#include "daemon/codec/format.h"
#include "protocol/base/alloc.h"

struct contents *contents_create(const struct world *world, double now) {
    struct contents *contents = must_alloc(sizeof *contents);
    contents->rev = world_rev(world);
    contents->time = now;
    contents->format = format_of_world(world);
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        contents->documents[kind] = world_list(world, kind);
        for (const struct document **document = contents->documents[kind]; *document; document++) {
            document_retain(*document);
        }
    }
    return contents;
}

void contents_destroy(struct contents *contents) {
    if (!contents) {
        return;
    }
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        for (const struct document **document = contents->documents[kind]; *document; document++) {
            document_release(*document);
        }
        free(contents->documents[kind]);
    }
    free(contents);
}

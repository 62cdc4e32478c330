#include "daemon/store/store.h"

#include <stdlib.h>

#include "protocol/json/parse.h"

bool store_read_record(struct world *world, enum document_kind kind, const char *text,
                       size_t length, enum record_form form, uint64_t floor,
                       struct problem *problem) {
    json_t *record = parse_json(text, length, problem);
    struct document *document = record ? record_read(kind, record, form, world, problem) : NULL;
    json_decref(record);
    if (!document) {
        return false;
    }
    document->rev = document->rev < floor ? floor : document->rev;
    world_adopt(world, document);
    return true;
}

void store_remove_all(struct world *world, enum document_kind kind) {
    const struct document **documents = world_list(world, kind);
    for (const struct document **document = documents; *document; document++) {
        world_remove(world, kind, (*document)->name);
    }
    free(documents);
}

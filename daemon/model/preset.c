#include "daemon/model/preset.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

static void preset_finish(struct document *document) {
    free(CONTAINER_OF(document, struct preset, document)->data);
}

struct preset *preset_create(const char *name, const struct shot *shot) {
    struct preset *preset = document_create(DOCUMENT_PRESET, name, sizeof *preset, preset_finish);
    preset->shot = *shot;
    return preset;
}

struct preset *preset_copy(const struct preset *preset) {
    struct preset *copy = document_copy(&preset->document, sizeof *preset);
    copy->data = must_copy_text(preset->data);
    return copy;
}

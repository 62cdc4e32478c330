/* A saved shot. */
#pragma once

#include "daemon/model/document.h"
#include "daemon/model/shot.h"

struct preset {
    struct document document;
    struct shot shot;
};

static inline struct preset *preset_create(const char *name, const struct shot *shot) {
    struct preset *preset = document_create(DOCUMENT_PRESET, name, sizeof *preset, NULL);
    preset->shot = *shot;
    return preset;
}

/* A saved shot. */
#pragma once

#include "daemon/model/document.h"
#include "daemon/model/shot.h"

struct preset {
    struct document document;
    struct shot shot;
    int order; /* its place among the presets, from 1; 0 for none */
};

/* 0 also for a document of another kind. */
static inline int preset_order(const struct document *document) {
    return document->kind == DOCUMENT_PRESET ? ((const struct preset *)document)->order : 0;
}

static inline struct preset *preset_create(const char *name, const struct shot *shot) {
    struct preset *preset = document_create(DOCUMENT_PRESET, name, sizeof *preset, NULL);
    preset->shot = *shot;
    return preset;
}

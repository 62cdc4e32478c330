/* A saved shot. */
#pragma once

#include "daemon/model/document.h"
#include "daemon/model/shot.h"
#include "protocol/geometry/globe.h"

struct preset {
    struct document document;
    struct shot shot;
    struct globe globe; /* by which its pose is read and written */
    int order;          /* its place among the presets, from 1; 0 for none */
    bool bars_visitors;
    char *data; /* encoded JSON that a recall merges into the camera's, or NULL */
};

/* 0 also for a document of another kind. */
static inline int preset_order(const struct document *document) {
    return document->kind == DOCUMENT_PRESET ? ((const struct preset *)document)->order : 0;
}

struct preset *preset_create(const char *name, const struct shot *shot);

/* The next version, to edit. */
struct preset *preset_copy(const struct preset *preset);

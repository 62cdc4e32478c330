#include "daemon/model/document.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"

static const struct {
    const char *plural;
    const char *singular;
    size_t limit;
} kinds[] = {
#define X(constant, plural, singular, limit) [constant] = {plural, singular, limit},
    DOCUMENT_KIND_TABLE(X)
#undef X
};

void *document_create(enum document_kind kind, const char *name, size_t size,
                      document_finisher *finish) {
    struct document *document = must_alloc(size);
    document->kind = kind;
    document->references = 1;
    document->finish = finish;
    name_copy(document->name, name);
    return document;
}

void *document_copy(const struct document *document, size_t size) {
    struct document *copy = must_copy(document, size);
    copy->references = 1;
    copy->transient = false;
    copy->label = must_copy_text(document->label);
    return copy;
}

const struct document *document_retain(const struct document *document) {
    if (document) {
        ((struct document *)document)->references++;
    }
    return document;
}

void document_release(const struct document *document) {
    struct document *owned = (struct document *)document;
    if (!owned || --owned->references > 0) {
        return;
    }
    if (owned->finish) {
        owned->finish(owned);
    }
    free(owned->label);
    free(owned);
}

bool document_labels_match(const struct document *a, const struct document *b) {
    return a->label && b->label ? strcmp(a->label, b->label) == 0 : a->label == b->label;
}

const char *document_plural(enum document_kind kind) {
    return kinds[kind].plural;
}

const char *document_singular(enum document_kind kind) {
    return kinds[kind].singular;
}

size_t document_limit(enum document_kind kind) {
    return kinds[kind].limit;
}

bool document_kind_parse(const char *plural, enum document_kind *kind) {
    for (*kind = 0; *kind < DOCUMENT_KINDS; ++*kind) {
        if (strcmp(kinds[*kind].plural, plural) == 0) {
            return true;
        }
    }
    return false;
}

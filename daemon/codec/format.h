/* The version of what camrig stores. The store, a backup and a cluster's journal share it.
 *
 * A release that stores anything new raises it by one. A new member is written only where it is
 * used, so a document that uses nothing new stays readable by older releases. */
#pragma once

#include "daemon/model/world.h"

enum {
    FORMAT_VERSION = 2
};

/* Something that records can hold from one version on. */
struct feature {
    int version;
    enum document_kind kind;
    const char *name; /* for messages, such as "a display's warp" */
    /* NULL for the kind itself. Runs for each change, so it must be quick. */
    bool (*is_used)(const struct document *document);
};

/* The newest feature that the document uses; at the least that is its kind. */
const struct feature *format_of_document(const struct document *document);

/* The version that brought the kind. */
int format_of_kind(enum document_kind kind);

/* The oldest version that can hold all of the world. */
int format_of_world(const struct world *world);

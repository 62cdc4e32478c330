/* Documents differ in size, so their number does not bound the world. Each kind has parts, and a
 * limit on those of all its documents together. So whatever the world holds can be restored. */
#pragma once

#include "daemon/model/world.h"

/* A path's keys, a rig's displays, or the bytes of a blob or a camera's data. NULL has none. */
size_t document_parts(const struct document *document);

/* Refuses a total of parts that is beyond the kind's limit. */
bool capacity_admit(enum document_kind kind, size_t parts, struct problem *problem);

/* Nodes that draw a warped display without its warp, as clients from before warps do. */
#pragma once

#include "daemon/api/services.h"
#include "daemon/model/rig/rig.h"

/* Fills `displays` with the displays of the rig that the peer draws so. Returns their number. */
size_t unwarped_find(const struct services *services, const struct peer *peer,
                     const struct rig *rig, const char *displays[MAX_DISPLAYS]);

/* The rigs that have a warped display, ended by NULL, for the caller to free. */
const struct rig **unwarped_rigs_to_check(const struct world *world);

/* Adds `unwarped` to the peer's open object in `nodes`, unless it would be empty. */
void unwarped_emit_node(const struct services *services, const struct peer *peer,
                        const struct rig **rigs, struct buffer *out);

/* What `nodes` shows of the other daemons. Each follower sends the leader a report of its own
 * lists, and the leader sends all a census: an object of reports by URL. Lists stay encoded
 * throughout.
 *
 * Only the leader knows how a node does in lockstep. It adds that to the report of the node's
 * daemon, which puts it into the list of its next report. */
#pragma once

#include "daemon/api/services.h"

/* This daemon's. */
json_t *census_report(const struct services *services);

/* `peer` stands at the leader for the client that has this id at the report's daemon. */
void census_add_lockstep(json_t *report, uint64_t id, const struct lockstep *lockstep,
                         const struct peer *peer);

/* Seconds until the next, after a report or a census of that size. */
double census_pause(size_t bytes);

/* As the hooks of these names, for the daemon at `url`. The census may be NULL. */
void census_emit_others(const json_t *census, const char *url, const char *list,
                        struct buffer *out);
bool census_emit_lockstep(const json_t *census, const char *url, const struct peer *peer,
                          struct buffer *out);

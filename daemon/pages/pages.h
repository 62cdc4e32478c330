/* The console, the display page and the scene. */
#pragma once

#include "protocol/base/problem.h"

struct pages;

/* `scene_file` may be NULL. Returns NULL and a problem if it cannot be served. */
struct pages *pages_create(const char *scene_file, struct problem *problem);
void pages_destroy(struct pages *pages);

/* Lets the pages open WebSockets to other addresses, so that they can move to another member of a
 * cluster. Call it before serving. */
void pages_allow_failover(struct pages *pages);

/* The console, the display page and the scene. */
#pragma once

#include "protocol/base/problem.h"

struct pages;

/* `scene_file` may be NULL. Returns NULL and a problem if it cannot be served. */
struct pages *pages_create(const char *scene_file, struct problem *problem);
void pages_destroy(struct pages *pages);

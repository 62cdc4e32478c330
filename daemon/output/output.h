/* An output, from `--output URL`: it sends a camera or a rig to a receiver, over UDP. */
#pragma once

#include "daemon/api/api.h"

struct output;

/* NULL and a problem if the URL is wrong. */
struct output *output_create(struct api *api, const char *url, struct problem *problem);
void output_destroy(struct output *output);

/* An input, from `--input URL`: it hears packets, and makes writes of them. */
#pragma once

#include "daemon/api/api.h"

struct input;

/* NULL and a problem if the URL is wrong or its port cannot be bound. */
struct input *input_create(struct api *api, const char *url, struct problem *problem);
void input_destroy(struct input *input);

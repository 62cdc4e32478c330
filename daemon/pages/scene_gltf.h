/* As much of glTF 2 as it takes to check a scene and find its side files. */
#pragma once

#include <jansson.h>

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

/* The JSON of a .gltf or .glb file, for the caller to free. NULL if the pages cannot load it. */
json_t *scene_gltf_parse(const struct buffer *file, struct problem *problem);

/* The path from the scene's folder that a `uri` stands for, for the caller to free. NULL if it is
 * an absolute URL or leaves the folder. */
char *scene_gltf_side_path(const char *uri, struct problem *problem);

/* Where each node of a glTF file lies in the world. */
#pragma once

#include "protocol/geometry/mat4.h"
#include "protocol/json/read.h"

struct gltf_transform {
    double translation[3], rotation[4], scale[3];
};

struct mat4 gltf_compose(const struct gltf_transform *transform);

struct gltf_node {
    struct gltf_transform rest; /* what an animation leaves as it is */
    struct mat4 local, world;
    struct gltf_node *parent;
    bool is_placed;
};

/* One for each of the file's `nodes`, for the caller to free. NULL and a problem unless they form
 * trees. */
struct gltf_node *gltf_place_nodes(const struct reader *root, size_t count);

/* Whether the value is a whole number below `count`. */
bool gltf_index(const json_t *value, size_t count, size_t *index);

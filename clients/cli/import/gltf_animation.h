/* How a glTF file's animations move one camera. All of them play at once, since Blender writes one
 * for each object. Of two that drive the same thing, the first counts. */
#pragma once

#include "clients/cli/import/gltf_data.h"
#include "clients/cli/import/gltf_nodes.h"

struct gltf_flight {
    struct gltf_track *tracks;
    size_t track_count;
    bool has_rivals; /* later animations that were left out */
    const struct gltf_node *node;
    double *times; /* at which to make keys; none if the camera is not animated */
    size_t time_count;
    bool is_thinned; /* the file has more times than a path has keys */
};

/* `nodes` are the file's, `node` and `camera` indices. Finish it whether or not this succeeds. */
bool gltf_flight_read(struct gltf_flight *flight, struct gltf_data *data,
                      const struct gltf_node *nodes, size_t node, size_t camera,
                      struct problem *problem);
void gltf_flight_finish(struct gltf_flight *flight);

/* The node's place in the world. `*yfov` is left alone unless that is animated. */
struct mat4 gltf_flight_at(const struct gltf_flight *flight, double time, double *yfov);

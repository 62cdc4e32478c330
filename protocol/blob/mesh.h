/* A warp mesh as it is imported and stored: triangles that say what each part of a display's output
 * shows. Any thread may use these.
 *
 * Its bytes are little-endian: "CRMS"; the space, the number of vertices and the number of
 * triangles as u32; six float32 for each vertex; three u32 for each triangle. */
#pragma once

#include <stdint.h>

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

enum {
    MESH_MAX_VERTICES = 300000,
    MESH_MAX_TRIANGLES = 600000
};

enum mesh_space {
    MESH_PICTURE, /* a source is u, v and 0: fractions of the picture from its top left */
    MESH_SCREEN   /* a source is a point in rig space */
};

struct mesh_vertex {
    float x, y; /* fractions of the output from its top left */
    float source[3];
    float gain; /* in linear light */
};

/* `struct mesh mesh = {0}` is empty. */
struct mesh {
    enum mesh_space space;
    size_t vertex_count, triangle_count;
    struct mesh_vertex *vertices;
    uint32_t (*triangles)[3]; /* each may run either way round */
};

void mesh_finish(struct mesh *mesh);

bool mesh_detect(const char *bytes, size_t length);

/* What this accepts has passed mesh_check(). Finish the mesh whether or not it succeeds. */
bool mesh_decode(const char *bytes, size_t length, struct mesh *mesh, struct problem *problem);
void mesh_encode(const struct mesh *mesh, struct buffer *out);

/* Refuses counts beyond the limits. They are doubles so that a file's claim cannot overflow. */
bool mesh_check_size(double vertices, double triangles, struct problem *problem);

/* Also refuses numbers out of range, a mesh that shows nothing, and one that is folded. */
bool mesh_check(const struct mesh *mesh, struct problem *problem);

struct mesh_survey {
    /* The share that runs against the rest, of the output or of the source, whichever is less. */
    double folded;
    bool is_mirrored; /* only for MESH_PICTURE */
    bool is_empty;    /* no triangle has an area in both the output and the source */
};

/* The indices must be in range. */
struct mesh_survey mesh_survey(const struct mesh *mesh);

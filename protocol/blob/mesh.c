#include "protocol/blob/mesh.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/base/bytes.h"
#include "protocol/geometry/display.h"

static const char magic[] = "CRMS";

enum {
    HEADER_BYTES = 16,
    VERTEX_BYTES = 24,
    TRIANGLE_BYTES = 12
};

/* Calibrated meshes fold a few slivers at their rim; 0.04% was the most seen in a real one. */
static const double tolerated_fold = 0.001;
/* A mesh may reach beyond the output and the picture, but not so far that it is in pixels. */
static const double reach = 10;
static const double highest_gain = 16;

#define refuse(problem, ...) problem_set(problem, PROBLEM_INVALID_VALUE, NULL, __VA_ARGS__)

void mesh_finish(struct mesh *mesh) {
    free(mesh->vertices);
    free(mesh->triangles);
    *mesh = (struct mesh){0};
}

bool mesh_detect(const char *bytes, size_t length) {
    return bytes_start_with(bytes, length, magic);
}

bool mesh_check_size(double vertices, double triangles, struct problem *problem) {
    return (vertices <= MESH_MAX_VERTICES && triangles <= MESH_MAX_TRIANGLES) ||
           problem_set(problem, PROBLEM_LIMIT, NULL,
                       "the mesh is too large: it has %.0f vertices and %.0f triangles, and the "
                       "limits are %d and %d",
                       vertices, triangles, MESH_MAX_VERTICES, MESH_MAX_TRIANGLES);
}

static struct vec3 source_of(const struct mesh_vertex *vertex) {
    return vec3(vertex->source[0], vertex->source[1], vertex->source[2]);
}

/* Returns twice the triangle's area in the output. `normal` is its source's, as long as twice that
 * area, and reversed if need be so that the order of the corners does not matter. */
static double measure(const struct mesh *mesh, size_t index, struct vec3 *normal) {
    const struct mesh_vertex *a = &mesh->vertices[mesh->triangles[index][0]];
    const struct mesh_vertex *b = &mesh->vertices[mesh->triangles[index][1]];
    const struct mesh_vertex *c = &mesh->vertices[mesh->triangles[index][2]];
    double area = (double)(b->x - a->x) * (c->y - a->y) - (double)(b->y - a->y) * (c->x - a->x);
    *normal =
        vec3_cross(vec3_sub(source_of(b), source_of(a)), vec3_sub(source_of(c), source_of(a)));
    *normal = vec3_scale(*normal, (area > 0) - (area < 0));
    return fabs(area);
}

struct mesh_survey mesh_survey(const struct mesh *mesh) {
    struct vec3 normal;
    struct vec3 facing = {0};
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        double area = measure(mesh, i, &normal);
        facing = vec3_step(facing, vec3_normalize(normal), area);
    }
    /* Two halves that cancel out still need a side to be counted on. */
    if (vec3_extent(facing) == 0) {
        facing = vec3(0, 0, 1);
    }
    double output[2] = {0, 0};
    double source[2] = {0, 0};
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        double area = measure(mesh, i, &normal);
        if (vec3_extent(normal) > 0) {
            bool is_against = vec3_dot(normal, facing) < 0;
            output[is_against] += area;
            source[is_against] += vec3_length(normal);
        }
    }
    if (output[0] + output[1] == 0) {
        return (struct mesh_survey){.is_empty = true};
    }
    return (struct mesh_survey){
        .folded = fmin(output[1] / (output[0] + output[1]), source[1] / (source[0] + source[1])),
        .is_mirrored = mesh->space == MESH_PICTURE && facing.z < 0,
    };
}

static bool check_vertex(const struct mesh_vertex *vertex, enum mesh_space space,
                         struct problem *problem) {
    struct vec3 source = source_of(vertex);
    if (!vec3_is_finite(source) || !vec3_is_finite(vec3(vertex->x, vertex->y, vertex->gain))) {
        return refuse(problem, "the mesh has a vertex that is NaN or infinite");
    }
    if (fmaxf(fabsf(vertex->x), fabsf(vertex->y)) > reach) {
        return refuse(problem,
                      "the mesh has a vertex at %g, %g, far outside the output, which runs from 0 "
                      "to 1",
                      vertex->x, vertex->y);
    }
    if (space == MESH_PICTURE && (vec3_extent(source) > reach || source.z != 0)) {
        return refuse(problem,
                      "the mesh has a vertex that shows %g, %g, %g, far outside the picture, which "
                      "runs from 0 to 1",
                      source.x, source.y, source.z);
    }
    if (vec3_extent(source) > DISPLAY_LARGEST_LENGTH) {
        return refuse(problem, "the mesh has a point that is over %.0f metres from the origin",
                      DISPLAY_LARGEST_LENGTH);
    }
    return (vertex->gain >= 0 && vertex->gain <= highest_gain) ||
           refuse(problem, "the mesh has a vertex whose gain is %g; it must be from 0 to %g",
                  vertex->gain, highest_gain);
}

bool mesh_check(const struct mesh *mesh, struct problem *problem) {
    if (!mesh_check_size((double)mesh->vertex_count, (double)mesh->triangle_count, problem)) {
        return false;
    }
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        if (!check_vertex(&mesh->vertices[i], mesh->space, problem)) {
            return false;
        }
    }
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++) {
        if (mesh->triangles[i / 3][i % 3] >= mesh->vertex_count) {
            return refuse(problem, "triangle %zu of the mesh names a vertex that does not exist",
                          i / 3);
        }
    }
    struct mesh_survey survey = mesh_survey(mesh);
    if (survey.is_empty) {
        return refuse(problem, "the mesh shows nothing: no triangle of it has an area");
    }
    return survey.folded <= tolerated_fold ||
           refuse(problem, "the mesh is folded: %.2g%% of it runs against the rest",
                  100 * survey.folded);
}

static void decode_arrays(const char *at, struct mesh *mesh) {
    mesh->vertices = must_alloc(mesh->vertex_count * sizeof *mesh->vertices);
    for (size_t i = 0; i < mesh->vertex_count; i++, at += VERTEX_BYTES) {
        mesh->vertices[i] = (struct mesh_vertex){
            bytes_float(at),
            bytes_float(at + 4),
            {bytes_float(at + 8), bytes_float(at + 12), bytes_float(at + 16)},
            bytes_float(at + 20),
        };
    }
    mesh->triangles = must_alloc(mesh->triangle_count * sizeof *mesh->triangles);
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++, at += 4) {
        mesh->triangles[i / 3][i % 3] = bytes_u32(at);
    }
}

bool mesh_decode(const char *bytes, size_t length, struct mesh *mesh, struct problem *problem) {
    *mesh = (struct mesh){0};
    if (length < HEADER_BYTES || !mesh_detect(bytes, length)) {
        return refuse(problem, "the mesh is cut off in its header");
    }
    uint32_t space = bytes_u32(bytes + 4);
    size_t vertices = bytes_u32(bytes + 8);
    size_t triangles = bytes_u32(bytes + 12);
    if (space > MESH_SCREEN) {
        return refuse(problem, "the mesh's space is %u; it must be 0 or 1", (unsigned)space);
    }
    if (!mesh_check_size((double)vertices, (double)triangles, problem)) {
        return false;
    }
    size_t expected = HEADER_BYTES + vertices * VERTEX_BYTES + triangles * TRIANGLE_BYTES;
    if (length != expected) {
        return refuse(problem, "the mesh is %s: it has %zu bytes, and its header asks for %zu",
                      length < expected ? "cut off" : "too long", length, expected);
    }
    *mesh = (struct mesh){.space = space, .vertex_count = vertices, .triangle_count = triangles};
    decode_arrays(bytes + HEADER_BYTES, mesh);
    return mesh_check(mesh, problem);
}

void mesh_encode(const struct mesh *mesh, struct buffer *out) {
    buffer_append_text(out, magic);
    bytes_append_u32(out, mesh->space);
    bytes_append_u32(out, (uint32_t)mesh->vertex_count);
    bytes_append_u32(out, (uint32_t)mesh->triangle_count);
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        const struct mesh_vertex *v = &mesh->vertices[i];
        float numbers[] = {v->x, v->y, v->source[0], v->source[1], v->source[2], v->gain};
        for (size_t k = 0; k < ARRAY_LENGTH(numbers); k++) {
            bytes_append_float(out, numbers[k]);
        }
    }
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++) {
        bytes_append_u32(out, mesh->triangles[i / 3][i % 3]);
    }
}

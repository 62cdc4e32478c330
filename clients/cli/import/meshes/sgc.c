/* SCISS's .sgc: a view, vertices whose y runs down and whose v runs up, and indices. */
#include "clients/cli/import/meshes/formats.h"
#include "protocol/base/alloc.h"
#include "protocol/base/bytes.h"
#include "protocol/geometry/quat.h"

enum {
    AT_VERSION = 3,
    AT_MAPPING = 4,
    AT_VIEW = 8,
    AT_COUNTS = 52,
    AT_VERTICES = 60,
    VERTEX_BYTES = 24,
    GL_TRIANGLES = 4
};

bool sgc_detect(const char *bytes, size_t length) {
    return bytes_start_with(bytes, length, "SGC");
}

static bool read_view(struct mesh_file *file, const char *at) {
    double n[11];
    for (size_t i = 0; i < ARRAY_LENGTH(n); i++) {
        n[i] = bytes_float(at + 4 * i);
        if (!isfinite(n[i])) {
            return mesh_refuse(file, "the mesh's view holds a NaN");
        }
    }
    file->has_view = true;
    file->view = (struct channel){
        .angles = quat_to_angles(quat_normalize((struct quat){n[0], n[1], n[2], n[3]})),
        .position = vec3(n[4], n[5], n[6]),
        .field = {.up = n[7], .down = n[8], .left = n[9], .right = n[10]},
    };
    return true;
}

static bool read_triangles(struct mesh_file *file, const char *at, size_t count, bool is_strip) {
    struct mesh *mesh = &file->mesh;
    size_t step = is_strip ? 1 : 3;
    size_t most = count / step;
    /* Of a strip's triangles some only join its rows, so the exact limit is checked later. */
    if (most > 2 * (size_t)MESH_MAX_TRIANGLES) {
        return mesh_check_size((double)mesh->vertex_count, (double)most, file->problem);
    }
    mesh->triangles = must_alloc((most + 1) * sizeof *mesh->triangles);
    for (size_t i = 0; i + 2 < count; i += step) {
        uint32_t *triangle = mesh->triangles[mesh->triangle_count];
        for (size_t k = 0; k < 3; k++) {
            triangle[k] = bytes_u32(at + 4 * (i + k));
            if (triangle[k] >= mesh->vertex_count) {
                return mesh_refuse(file, "index %zu of the mesh names a vertex that does not exist",
                                   i + k);
            }
        }
        mesh->triangle_count +=
            triangle[0] != triangle[1] && triangle[1] != triangle[2] && triangle[0] != triangle[2];
    }
    return mesh_drop_unknown(file);
}

static bool refuse_cut(struct mesh_file *file, size_t length, size_t needed) {
    return mesh_refuse(file, "the mesh is cut off: it has %zu bytes, and needs at least %zu",
                       length, needed);
}

bool sgc_read(struct mesh_file *file, const char *bytes, size_t length) {
    if (length < AT_VERTICES) {
        return refuse_cut(file, length, AT_VERTICES);
    }
    int version = (unsigned char)bytes[AT_VERSION];
    if (version != 1 && version != 2) {
        return mesh_refuse(file, "the mesh is of version %d; only 1 and 2 are known", version);
    }
    if (bytes_u32(bytes + AT_MAPPING) != 0) {
        return mesh_refuse(file, "the mesh is made for a cube map; export the planar one");
    }
    /* Columns and rows in version 1; the primitive and the number of vertices in version 2. */
    double first = bytes_u32(bytes + AT_COUNTS);
    double second = bytes_u32(bytes + AT_COUNTS + 4);
    double claimed = version == 1 ? first * second : second;
    if (!read_view(file, bytes + AT_VIEW) || !mesh_check_size(claimed, 0, file->problem)) {
        return false;
    }
    size_t count = (size_t)claimed;
    size_t at_indices = AT_VERTICES + count * VERTEX_BYTES + 4;
    size_t indices = length < at_indices ? 0 : bytes_u32(bytes + at_indices - 4);
    if (length < at_indices + 4 * indices) {
        return refuse_cut(file, length, at_indices + 4 * indices);
    }
    file->mesh.vertex_count = count;
    file->mesh.vertices = must_alloc((count + 1) * sizeof *file->mesh.vertices);
    for (size_t i = 0; i < count; i++) {
        const char *at = bytes + AT_VERTICES + i * VERTEX_BYTES;
        file->mesh.vertices[i] = mesh_vertex_at(bytes_float(at), bytes_float(at + 4),
                                                bytes_float(at + 12), 1 - bytes_float(at + 16));
    }
    return read_triangles(file, bytes + at_indices, indices, version == 1 || first != GL_TRIANGLES);
}
